package dev.aemidentity.migration.steps;

import static dev.aemidentity.migration.Client.assertReceipt;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.Receipt;
import java.util.Calendar;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Step 3, and the withdrawal of names that follows a revocation. */
class CutOverTest extends OnOak {

    private final Client run = new Client(aem, "run");

    @BeforeEach
    void awaitCutOver() throws Exception {
        people.users("ann", "bob");
        people.group("gold", "ann", "bob");
        run.createTwins("gold");
        run.convert("ann", "bob");
    }

    @Test
    void leavesOnlyTheTwinOnTheGroup() throws Exception {
        assertReceipt(run.removeMembers("gold", "ann", "bob", "ann"), 2, "2 unchanged");

        assertEquals(Set.of("gold;saml-idp"), people.storedMembers("gold"));
        assertLogin("ann", "gold", "gold;saml-idp");
    }

    @Test
    void keepsWhoeverTheNameWouldNotCarry() throws Exception {
        people.users("new");
        people.externalUser("lee", "ldap", "gold;saml-idp");
        people.join("gold", "new", "lee", "anonymous");
        people.delete("bob");

        assertChangesNothing(() -> assertReceipt(
                run.removeMembers("gold", "new", "lee", "anonymous", "bob"),
                0,
                "0 name-missing",
                "1 other-idp",
                "2 built-in",
                "3 user-gone"));
    }

    @Test
    void refusesAGroupWhoseTwinWasUnlinkedOrReplaced() throws Exception {
        people.leave("gold", "gold;saml-idp");
        assertReceipt(run.removeMembers("gold", "ann"), 0, "0 group-refused");

        people.delete("gold;saml-idp");
        people.group("gold;saml-idp");
        people.join("gold", "gold;saml-idp");
        assertReceipt(run.removeMembers("gold", "ann"), 0, "0 group-refused");

        people.delete("gold");
        assertReceipt(run.removeMembers("gold", "ann"), 0, "0 group-gone");
    }

    @Test
    void aRevocationBeforeTheCutOverIsKept() throws Exception {
        people.leave("gold", "ann");

        assertReceipt(run.removeMembers("gold", "ann", "bob"), 1, "0 not-stored");
        assertReceipt(withdraw("ann", true), 1);
        assertLogin("ann");
        assertReceipt(withdraw("ann", true), 0, "0 unchanged");
    }

    @Test
    void aNameThatTheRunDidNotWriteIsNotWithdrawn() throws Exception {
        people.leave("gold", "ann");

        assertChangesNothing(() -> assertReceipt(withdraw("ann", false), 0, "0 name-not-ours"));
    }

    @Test
    void aUserWhoFakesASyncLosesTheNameAllTheSame() throws Exception {
        people.leave("gold", "bob");
        people.editOwnNode("bob", node -> node.setProperty("rep:lastSynced", Calendar.getInstance()));

        assertReceipt(withdraw("bob", true), 1);
        assertLogin("bob");
    }

    @Test
    void afterTheLedgerWasLostOurOwnRemovalIsNotTakenForARevocation() throws Exception {
        run.removeMembers("gold", "ann");
        aem.loseLedger();
        run.batch--;
        run.claim();

        assertReceipt(run.removeMembers("gold", "ann"), 0, "0 in-doubt");
        assertReceipt(withdraw("ann", true), 0, "0 in-doubt");
        assertLogin("ann", "gold", "gold;saml-idp");
    }

    private Receipt withdraw(String user, boolean written) throws Exception {
        return run.write("withdraw-names", List.of(new WithdrawNames.Item("gold", user, written)));
    }
}
