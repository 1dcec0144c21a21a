package dev.aemidentity.migration.steps;

import static dev.aemidentity.fixtures.People.NAMES;
import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.rules.ExternalState.LOCAL;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.PropertyType;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RollbackTest extends OnOak {

    private final Client run = new Client(aem, "run");

    @BeforeEach
    void annIsInGold() throws Exception {
        people.users("ann");
        people.group("gold", "ann");
    }

    @Test
    void aUserOfTheIdpGetsBackTheirNamesAndTimestampsToTheLetter() throws Exception {
        people.sync("ann", IDP, "z;saml-idp", "a;saml-idp");
        people.edit("ann", node -> {
            node.setProperty("rep:lastSynced", "2098-03-01T10:00:00.123+05:30", PropertyType.DATE);
            node.getProperty("rep:lastDynamicSync").remove();
        });

        assertChangesNothing(this::thereAndBack);
    }

    @Test
    void aNameThatWasListedTwiceIsListedTwiceAgain() throws Exception {
        people.holdBack("ann", IDP, "a;saml-idp", "a;saml-idp");

        assertChangesNothing(this::thereAndBack);
    }

    @Test
    void aUserOfTheIdpWhoHadNoListOfNamesHasNoneAgain() throws Exception {
        people.edit("ann", node -> node.setProperty("rep:externalId", "ann;saml-idp"));

        assertChangesNothing(this::thereAndBack);
    }

    @Test
    void repeatingItChangesNothing() throws Exception {
        thereAndBack();

        assertChangesNothing(() -> {
            assertReceipt(run.restoreMembers("gold", "ann"), 0, "0 unchanged");
            assertReceipt(run.revert("ann", LOCAL, "gold"), 0, "0 unchanged");
            assertReceipt(run.removeTwin("gold", true), 0, "0 unchanged");
        });
    }

    @Test
    void restoresAMembershipOnceAndOnlyWhileTheNameIsHeld() throws Exception {
        cutOver();
        people.externalUser("kim", IDP);

        assertReceipt(
                run.restoreMembers("gold", "ann", "ann", "kim", "gone"),
                1,
                "1 unchanged",
                "2 not-restored",
                "3 user-gone");
        assertReceipt(run.restoreMembers("gold", "ann"), 0, "0 unchanged");
        assertReceipt(run.restoreMembers("gone", "ann"), 0, "0 group-gone");
        assertEquals(Set.of("ann", "gold;saml-idp"), people.storedMembers("gold"));
    }

    @Test
    void restoresAMembershipWhoseNameIsLostOnlyWhenAsked() throws Exception {
        cutOver();
        people.makeLocal("ann");

        assertNotRestored("unexplained", false, false);
        assertReceipt(restore(false, true), 1);
        assertLogin("ann", "gold");
    }

    @Test
    void neverRestoresARevokedMembership() throws Exception {
        cutOver();
        new ExternalIdentityService(aem.sling(), aem.container.context).revoke("ann", "gold", IDP);

        assertNotRestored("revoked", false, false);
        assertNotRestored("revoked", false, true);
    }

    @Test
    void neverRestoresAMembershipWhoseLossWasAccepted() throws Exception {
        cutOver();
        people.leave("gold", "gold;saml-idp");

        assertNotRestored("accepted", true, true);
    }

    @Test
    void keepsTheNameOfATwinThatIsNowInAnotherGroupToo() throws Exception {
        cutOver();
        people.group("vault", "gold;saml-idp");
        run.restoreMembers("gold", "ann");

        assertReceipt(run.revert("ann", LOCAL, "gold"), 0, "0 external-id-kept", "0 name-kept [gold]");
        assertLogin("ann", "gold", "gold;saml-idp", "vault");
    }

    @Test
    void keepsTheNameOfAGroupThatWasRenamed() throws Exception {
        cutOver();
        people.delete("gold");
        people.group("premium", "gold;saml-idp");

        assertReceipt(run.revert("ann", LOCAL, "gold"), 0, "0 external-id-kept", "0 name-kept [gold]");
        assertLogin("ann", "gold;saml-idp", "premium");
    }

    @Test
    void aRevocationBeforeTheCutOverIsKept() throws Exception {
        run.createTwins("gold");
        run.convert("ann");
        people.leave("gold", "ann");

        assertReceipt(run.revert("ann", LOCAL, "gold"), 1, "0 name-withdrawn [gold]");
        assertLogin("ann");
    }

    @Test
    void keepsTheNameAndTheTwinOfAMembershipThatCouldNotBeRestored() throws Exception {
        cutOver();

        assertReceipt(
                run.write(
                        "revert-users",
                        List.of(new RevertUsers.Item("ann", LOCAL, List.of("gold"), List.of("gold"), false))),
                0,
                "0 external-id-kept",
                "0 name-kept [gold]");
        assertReceipt(run.removeTwin("gold", true), 0, "0 twin-kept");
        assertLogin("ann", "gold", "gold;saml-idp");
    }

    @Test
    void keepsTheNameOfAMembershipThatTheGuidesCallRemoved() throws Exception {
        run.createTwins("gold");
        run.convert("ann");
        removeMembersOutsideTheRun();

        assertReceipt(run.revert("ann", LOCAL, "gold"), 0, "0 external-id-kept", "0 name-kept [gold]");
        assertLogin("ann", "gold", "gold;saml-idp");
    }

    @Test
    void inDoubtKeepsTheTwinForAnEarlierHolderWhoNowDependsOnIt() throws Exception {
        people.sync("ann", IDP, "gold;saml-idp");
        run.createTwins("gold");
        removeMembersOutsideTheRun();

        assertReceipt(run.removeTwin("gold", true, "ann"), 0, "0 twin-kept");
        assertLogin("ann", "gold", "gold;saml-idp");

        people.join("gold", "ann");
        assertReceipt(run.removeTwin("gold", true, "ann"), 1);
    }

    @Test
    void leavesAUserWhomTheIdpHasSyncedSince() throws Exception {
        cutOver();
        people.sync("ann", IDP, "gold;saml-idp");

        assertChangesNothing(() -> assertReceipt(run.revert("ann", LOCAL, "gold"), 0, "0 synced-since"));
        assertReceipt(run.revert("gone", LOCAL), 0, "0 user-gone");
    }

    @Test
    void keepsTheExternalIdForANameThatCameLater() throws Exception {
        run.createTwins("gold");
        run.convert("ann");
        people.edit("ann", node -> node.setProperty(NAMES, new String[] {"gold;saml-idp", "beta;saml-idp"}));

        assertReceipt(run.revert("ann", LOCAL, "gold"), 1, "0 external-id-kept");
        assertLogin("ann", "beta;saml-idp", "gold");
    }

    @Test
    void worksAfterTheHandOver() throws Exception {
        assertChangesNothing(() -> {
            cutOver();
            run.handOver("ann");
            rollBack(LOCAL);
        });
    }

    @Test
    void onlyUnlinksATwinThatWasThereBefore() throws Exception {
        people.externalGroup("gold", IDP);

        assertChangesNothing(() -> {
            run.createTwins("gold");
            assertReceipt(run.removeTwin("gold", false), 1);
        });
    }

    @Test
    void takesBackAnAcceptedGain() throws Exception {
        people.externalUser("kim", IDP, "gold;saml-idp");
        run.accept("gold");
        run.createTwins("gold");

        assertReceipt(run.removeTwin("gold", true, "kim"), 1);
        assertLogin("kim", "gold;saml-idp");
    }

    @Test
    void keepsATwinThatANewcomerHoldsOrAnotherGroupLists() throws Exception {
        people.group("silver");
        run.createTwins("gold", "silver");
        people.externalUser("kim", IDP, "gold;saml-idp");
        people.group("vault", "silver;saml-idp");

        assertReceipt(run.removeTwin("gold", true), 0, "0 twin-kept");
        assertReceipt(run.removeTwin("silver", true), 0, "0 twin-kept");
    }

    private Receipt restore(boolean accepted, boolean evenIfLost) throws Exception {
        return run.write(
                "restore-members", List.of(new RestoreMembers.Item("gold", "ann", accepted, evenIfLost, null)));
    }

    private void assertNotRestored(String reason, boolean accepted, boolean evenIfLost) throws Exception {
        assertChangesNothing(() -> {
            Receipt receipt = restore(accepted, evenIfLost);
            assertReceipt(receipt, 0, "0 not-restored");
            assertEquals(reason, receipt.outcomes().get(0).detail());
        });
    }

    private void removeMembersOutsideTheRun() throws Exception {
        run.release(false);
        run.call("step3", Map.of(), Map.of("groupPath", people.path("gold")));
        run.beginRollback();
    }

    private void thereAndBack() throws Exception {
        ExternalState prior = run.user("ann").state();
        cutOver();
        rollBack(prior);
    }

    private void cutOver() throws Exception {
        run.createTwins("gold");
        assertReceipt(run.convert("ann"), 1);
        assertReceipt(run.removeMembers("gold", "ann"), 1);
    }

    private void rollBack(ExternalState prior) throws Exception {
        run.beginRollback();
        assertReceipt(run.restoreMembers("gold", "ann"), 1);
        assertReceipt(run.revert("ann", prior, "gold"), 1);
        assertReceipt(run.removeTwin("gold", true), 1);
    }
}
