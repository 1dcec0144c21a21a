package dev.aemidentity.migration.steps;

import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.rules.ExternalState.LOCAL;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.service.ExternalIdentities;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RepairUsersTest extends OnOak {

    private static final List<String> GOLD = List.of("gold");

    private final Client run = new Client(aem, "run");
    private final ExternalIdentities identities = new ExternalIdentityService(aem.sling(), aem.container.context);

    @BeforeEach
    void annIsMigrated() throws Exception {
        people.users("ann");
        people.group("gold", "ann");
        run.migrate("gold", "ann");
    }

    @Test
    void givesANameBackOnce() throws Exception {
        assertChangesNothing(() -> {
            people.setNames("ann");
            assertReceipt(repair("gold"), 1, "0 user-repaired [gold]");
            assertReceipt(repair("gold"), 0);
        });
    }

    @Test
    void givesAConversionBackThatCanBeRolledBack() throws Exception {
        assertChangesNothing(() -> {
            people.makeLocal("ann");
            assertReceipt(repair("gold"), 1, "0 user-repaired [gold]");
        });

        assertReceipt(run.restoreMembers("gold", "ann"), 1);
        assertReceipt(run.revert("ann", LOCAL, "gold"), 1);
        assertLogin("ann", "gold");
    }

    @Test
    void givesBackTheEarlierExternalIdUnlessItIsAnotherIdps() throws Exception {
        people.makeLocal("ann");

        assertReceipt(send(new RepairUsers.Item("ann", "4711;ldap", GOLD, null, false, false)), 0, "0 other-idp");
        assertReceipt(
                send(new RepairUsers.Item("ann", "4711;saml-idp", GOLD, null, false, false)),
                1,
                "0 user-repaired [gold]");
        assertEquals(List.of("4711;saml-idp"), people.values("ann", "rep:externalId"));
    }

    @Test
    void givesBackWhatWasLostAndNotWhatWasRevoked() throws Exception {
        people.group("silver", "ann");
        run.migrate("silver", "ann");
        identities.revoke("ann", "gold", IDP);
        people.makeLocal("ann");

        assertReceipt(repair("gold", "silver", "gone"), 1, "0 user-repaired [silver]");
        assertLogin("ann", "silver", "silver;saml-idp");
    }

    @Test
    void leavesWhatTheIdpRevoked() throws Exception {
        people.sync("ann", IDP);
        people.externalUser("kim", IDP, "gold;saml-idp");

        assertChangesNothing(() -> assertReceipt(repair("gold"), 0));
    }

    @Test
    void givesNoNameToAUserWhomTheIdpHasSynced() throws Exception {
        people.sync("ann", IDP, "beta;saml-idp");

        assertChangesNothing(() -> assertReceipt(repair("gold"), 0, "0 repair-left-to-idp [gold]"));
    }

    @Test
    void givesANameBackBeforeTheFirstSyncAndLeavesTheTimestampsInThePast() throws Exception {
        run.handOver("ann");

        assertChangesNothing(() -> {
            people.setNames("ann");
            assertReceipt(repair("gold"), 1, "0 user-repaired [gold]");
        });
    }

    @Test
    void givesTheNameOfAStoredMembershipOnlyWhileItIsStored() throws Exception {
        var item = new RepairUsers.Item("ann", null, null, GOLD, false, false);
        people.setNames("ann");
        assertReceipt(send(item), 0);

        people.join("gold", "ann");
        assertReceipt(send(item), 1, "0 user-repaired [gold]");
    }

    @Test
    void withholdsANameThatGivesTooLittleOrTooMuch() throws Exception {
        people.setNames("ann");
        people.group("vault", "gold;saml-idp");
        assertReceipt(repair("gold"), 0, "0 would-gain [vault]");

        people.leave("gold", "gold;saml-idp");
        assertReceipt(repair("gold"), 0, "0 repair-needs-twin [gold]");
        assertLogin("ann");
    }

    @Test
    void storesTheMembershipInsteadForARollback() throws Exception {
        var item = new RepairUsers.Item("ann", null, GOLD, null, true, false);
        people.makeLocal("ann");

        assertReceipt(send(item), 1, "0 user-repaired [gold]");
        assertReceipt(send(item), 0);
        assertEquals(LOCAL, run.user("ann").state());
        assertLogin("ann", "gold");
    }

    @Test
    void aDryRunWritesNothingAndCountsOnlyOnTwinsThatARepairMayNest() throws Exception {
        people.makeLocal("ann");
        people.leave("gold", "gold;saml-idp");
        run.dryRun = true;
        assertChangesNothing(() -> assertReceipt(repair("gold"), 1, "0 user-repaired [gold]"));

        people.join("administrators", "gold");
        assertReceipt(repair("gold"), 1, "0 repair-needs-twin [gold]", "0 user-repaired []");
    }

    private Receipt repair(String... lost) throws Exception {
        return send(new RepairUsers.Item("ann", null, List.of(lost), null, false, false));
    }

    private Receipt send(RepairUsers.Item item) throws Exception {
        return run.repair("repair-users", item);
    }
}
