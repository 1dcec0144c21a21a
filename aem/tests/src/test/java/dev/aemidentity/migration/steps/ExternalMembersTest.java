package dev.aemidentity.migration.steps;

import static dev.aemidentity.fixtures.People.NAMES;
import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.rules.ExternalState.LOCAL;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Users whom one of the IdP's own groups stores, as a sync did before dynamic membership was switched on. */
class ExternalMembersTest extends OnOak {

    private static final String SALES = "sales;saml-idp";

    private final Client run = new Client(aem, "run");

    @BeforeEach
    void annIsStoredInAnExternalGroup() throws Exception {
        people.users("ann");
        people.externalGroup("sales", IDP, "ann");
        people.group("staff", SALES);
    }

    @Test
    void areLeftAloneByDefault() throws Exception {
        assertEquals("external-group", run.group(SALES).exclusion());
        assertEquals(List.of(SALES), run.user("ann").externalGroups());
        assertChangesNothing(() ->
                assertReceipt(run.convert("ann"), 0, "0 name-withheld [sales;saml-idp]", "0 stored-in-external-group"));
    }

    @Test
    void getTheGroupsOwnNameOnRequest() throws Exception {
        run.includeExternalMembers();

        assertReceipt(run.createTwins(SALES), 0, "0 unchanged");
        assertReceipt(run.convert("ann"), 1);
        assertReceipt(run.removeMembers(SALES, "ann"), 1);

        assertEquals(List.of(SALES), people.values("ann", NAMES));
        assertEquals(Set.of(), people.storedMembers(SALES));
        assertLogin("ann", SALES, "staff");
    }

    @Test
    void keepTheNameInARollbackBecauseOakCannotStoreThemAgain() throws Exception {
        run.includeExternalMembers();
        run.migrate(SALES, "ann");

        assertReceipt(run.restoreMembers(SALES, "ann"), 0, "0 name-kept");
        assertReceipt(
                run.write(
                        "revert-users",
                        List.of(new RevertUsers.Item("ann", LOCAL, List.of(SALES), List.of(SALES), false))),
                0,
                "0 external-id-kept",
                "0 name-kept [sales;saml-idp]");
        assertLogin("ann", SALES, "staff");
    }

    @Test
    void whoLostTheNameAreReportedByARollbackAndGetItFromARepair() throws Exception {
        people.group("gold", "ann");
        run.includeExternalMembers();
        run.migrate("gold", "ann");
        run.removeMembers(SALES, "ann");
        people.makeLocal("ann");

        assertReceipt(
                run.write("restore-members", List.of(new RestoreMembers.Item(SALES, "ann", false, true, null))),
                0,
                "0 not-restored");
        assertReceipt(
                run.repair(
                        "repair-users", new RepairUsers.Item("ann", null, List.of("gold", SALES), null, true, false)),
                1,
                "0 user-repaired [gold]",
                "0 user-repaired [sales;saml-idp]");
        assertLogin("ann", "gold", SALES, "staff");
    }
}
