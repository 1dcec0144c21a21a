package dev.aemidentity.migration.steps;

import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.rules.ExternalState.LOCAL;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.service.ExternalIdentities;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Visitors log in between the writes, and Oak answers their next login from what that one cached. */
class PrincipalCacheTest extends OnOak {

    private final Client run = new Client(aem, "run");
    private final ExternalIdentities identities = new ExternalIdentityService(aem.sling(), aem.container.context);

    @BeforeEach
    void aLocalUserAndOneWithNamesAreInGold() throws Exception {
        people.users("ann");
        people.externalUser("kim", IDP, "beta;saml-idp");
        people.group("gold", "ann", "kim");
    }

    @Test
    void aRollbackAfterALoginKeepsTheGroup() throws Exception {
        migrate();
        assertVisitorHasGold("ann");

        run.beginRollback();
        run.restoreMembers("gold", "ann");
        assertReceipt(run.revert("ann", LOCAL, "gold"), 1);

        assertEquals(Set.of("gold"), aem.principalsOfVisitor("ann"));
    }

    @Test
    void aCacheThatIsOlderThanTheRestoredMembershipGoesBeforeTheNameDoes() throws Exception {
        migrate();
        assertVisitorHasGold("ann");
        people.join("gold", "ann");
        aem.afterSave(() -> assertVisitorHasGold("ann"));

        assertReceipt(run.revert("ann", LOCAL, "gold"), 1);
    }

    @Test
    void aCacheThatIsOlderThanTheNameGoesWithTheStoredMembership() throws Exception {
        run.createTwins("gold");
        aem.principalsOfVisitor("kim");
        people.sync("kim", IDP, "beta;saml-idp", "gold;saml-idp");

        assertReceipt(run.removeMembers("gold", "kim"), 1);

        assertFalse(people.node("kim").hasNode("rep:cache"));
        assertVisitorHasGold("kim");
    }

    @Test
    void anEarlierHolderOfTheNameKeepsTheGroupWhenTheTwinGoes() throws Exception {
        people.sync("kim", IDP, "gold;saml-idp");
        run.createTwins("gold");
        run.removeMembers("gold", "kim");
        assertVisitorHasGold("kim");
        people.join("gold", "kim");

        assertReceipt(run.removeTwin("gold", true, "kim"), 1);

        assertFalse(people.node("kim").hasNode("rep:cache"));
        assertVisitorHasGold("kim");
    }

    @Test
    void aWithdrawnNameEndsAtOnceAlthoughTheUserLogsInDuringTheCommit() throws Exception {
        run.createTwins("gold");
        run.convert("ann");
        people.leave("gold", "ann");
        aem.beforeSave(() -> assertVisitorHasGold("ann"));

        assertReceipt(run.write("withdraw-names", List.of(new WithdrawNames.Item("gold", "ann", true))), 1);

        assertEquals(Set.of(), aem.principalsOfVisitor("ann"));
    }

    @Test
    void aLoginThatRenewsItsCacheDoesNotStopTheBatch() throws Exception {
        run.createTwins("gold");
        aem.principalsOfVisitor("ann");
        aem.beforeSave(() -> {
            people.dropCache("ann");
            aem.principalsOfVisitor("ann");
        });

        assertReceipt(run.convert("ann"), 1);

        assertEquals(Set.of("gold", "gold;saml-idp"), aem.principalsOfVisitor("ann"));
    }

    @Test
    void theInventoryIsNotAnsweredFromTheCache() throws Exception {
        aem.container.addIdp("other", Map.of());
        people.externalGroup("staff", "other");
        people.externalUser("pat", "other", "staff;other");
        people.join("gold", "staff;other");
        assertVisitorHasGold("pat");

        people.leave("gold", "staff;other");

        assertVisitorHasGold("pat");
        assertEquals(Set.of("everyone", "staff;other"), run.user("pat").principals());
    }

    @Test
    void aCachedGroupDoesNotHideThatTheTwinWouldLetSomeoneIn() throws Exception {
        people.externalGroup("beta", IDP);
        people.group("vault", "beta;saml-idp");
        people.sync("kim", IDP, "beta;saml-idp", "vault;saml-idp");
        assertTrue(aem.principalsOfVisitor("kim").contains("vault"));

        people.leave("vault", "beta;saml-idp");

        assertReceipt(run.createTwins("vault"), 0, "0 twin-name-held");
    }

    @Test
    void theGuidesRoutesWriteAndLeaveNoOldCache() throws Exception {
        people.holdBack("kim", IDP, "beta;saml-idp");
        ExternalState before = run.user("kim").state();
        aem.principalsOfVisitor("kim");
        var parameters = Map.of("groupPath", people.path("gold"), "userId", "kim", "idpName", IDP);

        for (String step : List.of("step1", "step2", "step3")) {
            assertEquals(
                    1, run.<GuideCalls.Result>call(step, Map.of(), parameters).changed(), step);
            assertFalse(!step.equals("step1") && people.node("kim").hasNode("rep:cache"), step);
            assertVisitorHasGold("kim");
        }

        assertEquals(
                before.withNames(List.of("gold;saml-idp")).names(),
                run.user("kim").state().names());
        assertEquals(Set.of("ann", "gold;saml-idp"), people.storedMembers("gold"));
    }

    @Test
    void theServicesGrantsAndRevocationsApplyAtTheNextLogin() throws Exception {
        identities.createGroup("vault", IDP);
        for (String user : List.of("ann", "kim")) {
            assertFalse(aem.principalsOfVisitor(user).contains("vault"));
            identities.grant(user, "vault", IDP);
            assertTrue(aem.principalsOfVisitor(user).contains("vault"), user);
            identities.revoke(user, "vault", IDP);
            assertFalse(aem.principalsOfVisitor(user).contains("vault"), user);
        }
    }

    private void migrate() throws Exception {
        run.createTwins("gold");
        run.convert("ann");
        run.removeMembers("gold", "ann");
    }

    private void assertVisitorHasGold(String user) throws Exception {
        assertTrue(aem.principalsOfVisitor(user).contains("gold"), user + " lacks gold");
    }
}
