package dev.aemidentity.migration.steps;

import static dev.aemidentity.fixtures.People.NAMES;
import static dev.aemidentity.migration.Client.ACCOUNT;
import static dev.aemidentity.migration.Client.HANDOVER_STAMP;
import static dev.aemidentity.migration.Client.STAMP;
import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.migration.Client.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.rules.ExternalState;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ConvertUsersTest extends OnOak {

    private final Client run = new Client(aem, "run");

    @BeforeEach
    void annIsInGold() throws Exception {
        people.users("ann");
        people.group("gold", "ann");
        run.createTwins("gold");
    }

    @Test
    void writesTheFourPropertiesAndNamesOnlyStoredGroups() throws Exception {
        people.group("members", "gold");
        run.createTwins("members");

        assertReceipt(run.convert("ann"), 1);

        assertEquals(List.of("ann;saml-idp"), people.values("ann", "rep:externalId"));
        assertEquals(List.of("gold;saml-idp"), people.values("ann", NAMES));
        assertEquals(List.of(STAMP), people.values("ann", "rep:lastSynced"));
        assertEquals(List.of(STAMP), people.values("ann", "rep:lastDynamicSync"));
        assertLogin("ann", "gold", "gold;saml-idp", "members");
    }

    @Test
    void aUserInNoGroupGetsAnEmptyList() throws Exception {
        people.users("bob");

        assertReceipt(run.convert("bob"), 1);
        assertEquals(List.of(), people.values("bob", NAMES));
    }

    @Test
    void doingItAgainChangesNothingAndIsNotDrift() throws Exception {
        var items = run.conversions("ann");
        run.write("convert-users", items);

        assertChangesNothing(() -> assertReceipt(run.write("convert-users", items), 0));
    }

    @Test
    void aUserOfTheIdpWhoLacksNothingKeepsTheirTimestamps() throws Exception {
        people.externalUser("kim", IDP, "beta;saml-idp");

        assertChangesNothing(() -> assertReceipt(run.convert("kim"), 0, "0 unchanged"));
    }

    @Test
    void mergesWithOtherCodeThatCameFirstAndReportsWhatItFound() throws Exception {
        var planned = run.conversions("ann");
        people.holdBack("ann", IDP, "beta;saml-idp");
        ExternalState synced = run.user("ann").state();

        Receipt receipt = run.write("convert-users", planned);

        assertReceipt(receipt, 1, "0 user-changed");
        assertEquals(synced, receipt.outcomes().get(0).found());
        assertLogin("ann", "beta;saml-idp", "gold", "gold;saml-idp");
    }

    @Test
    void writesNoNameForAGroupThatWasLeftOrHasNoTwin() throws Exception {
        people.group("silver", "ann");
        var planned = run.conversions("ann");
        people.leave("gold", "ann");

        assertReceipt(run.write("convert-users", planned), 1, "0 left-group [gold]", "0 name-withheld [silver]");
        assertLogin("ann", "silver");
    }

    @Test
    void leavesAloneThoseWhoAreNotMigrated() throws Exception {
        people.users("boss", "old", "gone", "Tech@Example.com");
        people.join("administrators", "boss");
        people.disable("old");
        people.externalUser("lee", "ldap");
        people.externalUser("raw", IDP, "administrators");
        var planned = run.conversions(
                "admin", "anonymous", "group-provisioner", ACCOUNT, "lee", "boss", "raw", "old", "gone");
        people.delete("gone");

        assertChangesNothing(() -> assertReceipt(
                run.write("convert-users", planned),
                0,
                "0 built-in",
                "1 built-in",
                "2 service-user",
                "3 technical-account",
                "4 other-idp",
                "5 administrator",
                "6 administrator",
                "7 disabled-user",
                "8 user-gone"));
    }

    @Test
    void convertsAdministratorsAndDisabledUsersOnRequest() throws Exception {
        people.users("boss", "old");
        people.join("administrators", "boss");
        people.disable("old");
        run.policy = new Policy(IDP, true, true, false, List.of(), List.of());
        run.createTwins("administrators");

        assertReceipt(run.convert("boss", "old"), 2);
        assertLogin("boss", "administrators", "administrators;saml-idp");
        assertEquals(List.of("left"), people.values("old", "rep:disabled"));
    }

    @Test
    void refusesANameWhoseTwinWasPutIntoAnotherGroup() throws Exception {
        people.group("vault", "gold;saml-idp");

        assertReceipt(run.convert("ann"), 0, "0 would-gain [vault]");
        assertLogin("ann", "gold");
    }

    @Test
    void refusesANameThatAnOldAccessControlEntryRewards() throws Exception {
        aem.repoinit(
                "create path (sling:Folder) /content/vault\nset ACL on /content/vault\nallow jcr:read for \"gold;saml-idp\"\nend");
        run.policy = new Policy(IDP, false, false, false, List.of(), List.of("/content/vault"));

        assertChangesNothing(() -> assertReceipt(run.convert("ann"), 0, "0 would-change-access"));
    }

    @Test
    void refusesEveryForwardStepForAnIdpWithoutDynamicGroups() {
        run.policy = Policy.defaults("SAML-IDP");

        assertRefused(Code.NOT_READY, () -> run.createTwins("gold"));
        assertRefused(Code.NOT_READY, () -> run.convert("ann"));
        assertRefused(Code.NOT_READY, () -> run.removeMembers("gold", "ann"));
    }

    @Test
    void handsOverOnlyThoseWhoStillHaveTheRunsStamp() throws Exception {
        people.users("bob");
        run.convert("ann", "bob");
        people.sync("bob", IDP);

        assertReceipt(run.handOver("ann", "bob", "gone"), 1, "1 unchanged", "2 unchanged");
        assertEquals(List.of(HANDOVER_STAMP), people.values("ann", "rep:lastSynced"));
        assertLogin("ann", "gold", "gold;saml-idp");
    }
}
