package dev.aemidentity.migration.steps;

import static dev.aemidentity.fixtures.People.NAMES;
import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.rules.ExternalState.LOCAL;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.request.Policy;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** All three steps and their undoing, for awkward names, under the strictest protection. */
class RoundTripTest extends OnOak {

    private static final List<String> IDS = List.of(
            "MixedCase", "a;b", "50%", "%3b", "EN Editors", "Müller:1", "o'n+1@y.it", "a/b[1]*", "x".repeat(98));

    private final Client run = new Client(aem, "run");

    RoundTripTest() {
        super(Aem.withoutIdp(Map.of("protectExternalIdentities", "Protected")));
    }

    @ParameterizedTest
    @ValueSource(strings = {IDP, "https://sts.example.com/a%20b;v=2/"})
    void everyoneKeepsTheirPrincipalsAndTheDumpComesBack(String idp) throws Exception {
        aem.container.addIdp(idp, Map.of());
        run.policy = Policy.defaults(idp);
        people.group("members");
        for (String id : IDS) {
            people.userWithPrincipal("U" + id, "user " + id);
            people.groupWithPrincipal("G" + id, "group " + id, "U" + id);
            people.join("members", "G" + id);
        }

        assertChangesNothing(() -> {
            for (String id : IDS) {
                migrate(
                        "U" + id,
                        "G" + id,
                        () -> assertLogin("U" + id, "group " + id, "members", "G" + id + ";" + idp));
            }
            run.beginRollback();
            for (String id : IDS) {
                assertReceipt(run.restoreMembers("G" + id, "U" + id), 1);
                assertReceipt(run.revert("U" + id, LOCAL, "G" + id), 1);
                assertLogin("U" + id, "group " + id, "members");
                assertReceipt(run.removeTwin("G" + id, true), 1);
            }
        });
    }

    @Test
    void batchesThatNeedSeveralCallsOrCommitsReportEachOutcomeAtItsPosition() throws Exception {
        aem.container.addIdp(IDP, Map.of());
        String[] ids = people.manyUsers(1_002);
        people.group("gold", ids);
        run.createTwins("gold");
        run.convert(ids);
        people.leave("gold", ids[1_001]);

        assertReceipt(run.removeMembers("gold", ids), 1_001, "1001 not-stored");
        assertEquals(Set.of("gold;" + IDP), people.storedMembers("gold"));

        run.beginRollback();
        run.restoreMembers("gold", Arrays.copyOf(ids, 1_001));
        List<RevertUsers.Item> reversions = Stream.of(ids)
                .map(id -> new RevertUsers.Item(id, LOCAL, List.of("gold"), List.of(), false))
                .toList();
        assertReceipt(run.write("revert-users", reversions), 1_002, "1001 name-withdrawn [gold]");
        assertLogin(ids[1_000], "gold");
        assertLogin(ids[1_001]);
    }

    @Test
    void escapesOnlyTheExternalIdAndKeepsTheStoredSpelling() throws Exception {
        aem.container.addIdp(IDP, Map.of());
        people.users("Ann;50%");
        people.group("Gold;50%", "Ann;50%");

        run.createTwins("gold;50%");
        run.convert("ANN;50%");

        assertEquals(List.of("Gold%3b50%25;saml-idp"), people.values("Gold;50%;saml-idp", "rep:externalId"));
        assertEquals(List.of("Ann%3b50%25;saml-idp"), people.values("Ann;50%", "rep:externalId"));
        assertEquals(List.of("Gold;50%;saml-idp"), people.values("Ann;50%", NAMES));
    }

    private void migrate(String user, String group, Aem.Action assertions) throws Exception {
        assertReceipt(run.createTwins(group), 1, "0 twin-created");
        assertReceipt(run.convert(user), 1);
        assertions.run();
        assertReceipt(run.removeMembers(group, user), 1);
        assertions.run();
    }
}
