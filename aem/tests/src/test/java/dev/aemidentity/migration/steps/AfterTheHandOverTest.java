package dev.aemidentity.migration.steps;

import static dev.aemidentity.fixtures.Aem.IDP;
import static dev.aemidentity.migration.Client.HANDOVER_STAMP;
import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.migration.Client.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.service.ExternalIdentities;
import dev.aemidentity.service.ExternalIdentities.Membership;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Once the IdP has a user, nothing sets the timestamps ahead or writes a name that the IdP did not send. */
class AfterTheHandOverTest extends OnOak {
    private final Client run = new Client(aem, "run");
    private final Client later = new Client(aem, "later");
    private final ExternalIdentities identities = new ExternalIdentityService(aem.sling(), aem.container.context);

    @BeforeEach
    void annIsHandedOverAndKimWasSyncedBeforeAnyRun() throws Exception {
        people.users("ann");
        people.externalUser("kim", IDP, "beta;saml-idp");
        people.group("gold", "ann");
        people.group("news");
        run.createTwins("news");
        run.migrate("gold", "ann");
        run.handOver("ann");
        run.release(false);
        later.plannedAt = "2021-01-31T12:00:00.000Z";
    }

    @ParameterizedTest
    @ValueSource(strings = {"ann", "kim"})
    void aGrantStoresTheMembership(String user) throws Exception {
        ExternalState before = run.user(user).state();

        assertEquals(Membership.STORED, identities.grant(user, "news", IDP));

        assertEquals(before, run.user(user).state());
        assertEquals(Set.of("news;saml-idp", user), people.storedMembers("news"));
    }

    @Test
    void aGrantOfWhatTheUserHasByNameChangesNothing() throws Exception {
        assertChangesNothing(() -> assertEquals(Membership.DYNAMIC, identities.grant("ann", "gold", IDP)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ann", "kim"})
    void neitherALaterRunNorTheGuidesRoutesMigrateAStoredMembership(String user) throws Exception {
        people.join("news", user);
        var parameters = Map.of("userId", user, "idpName", IDP);

        assertChangesNothing(() -> {
            assertRefused(Code.LEFT_ALONE, () -> later.call("step2", Map.of(), parameters));
            assertReceipt(later.convert(user), 0, "0 belongs-to-idp [news]", "0 unchanged");
            assertReceipt(later.removeMembers("news", user), 0, "0 stays-stored");
        });
    }

    @Test
    void anExportThatHasTheGroupLetsTheStoredMembershipGo() throws Exception {
        people.join("news", "kim");
        var item =
                new HandOver.Item("kim", List.of("gold;saml-idp", "news;saml-idp"), null, false, List.of("news"), null);

        assertReceipt(later.write("hand-over", List.of(item)), 1, "0 names-sent [news]");
        assertReceipt(later.removeMembers("news", "kim"), 1);

        assertLogin("kim", "beta;saml-idp", "news", "news;saml-idp");
        assertEquals("due", run.user("kim").sync());
    }

    @Test
    void aRepairLetsTheIdpSyncAgainAndStoresWhatWasGrantedMeanwhile() throws Exception {
        people.holdBack("ann", IDP, "gold;saml-idp");
        identities.grant("ann", "news", IDP);

        assertReceipt(
                run.repair("restrain-users", new RestrainUsers.Item("ann", null, true, null)), 1, "0 user-repaired []");

        assertEquals(List.of(HANDOVER_STAMP), people.values("ann", "rep:lastSynced"));
        people.sync("ann", IDP);
        assertLogin("ann", "news");
    }

    @Test
    void aNumberThatOakTakesForATimeAheadHoldsTheSyncBack() throws Exception {
        people.editOwnNode("ann", node -> node.setProperty("rep:lastSynced", Long.MAX_VALUE));

        assertEquals("held-back", run.user("ann").sync());
    }

    @Test
    void aRevokedNameThatIsBackIsShownAndRemovedUnlessItWasGrantedSince() throws Exception {
        var item = new RestrainUsers.Item("ann", List.of("gold"), false, null);
        identities.revoke("ann", "gold", IDP);
        people.setNames("ann", "gold;saml-idp");
        assertEquals(List.of("gold"), run.user("ann").revoked());

        assertReceipt(run.repair("restrain-users", item), 1, "0 user-repaired [gold]");
        assertLogin("ann");

        identities.grant("ann", "gold", IDP);
        people.setNames("ann", "gold;saml-idp");
        assertReceipt(run.repair("restrain-users", item), 0);
    }
}
