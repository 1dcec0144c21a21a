package dev.aemidentity.migration.reading;

import static dev.aemidentity.fixtures.People.NAMES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.request.Policy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.PropertyType;
import javax.jcr.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InventoryTest extends OnOak {

    private static final Set<String> BUILT_IN = Set.of("admin", "anonymous", "group-provisioner");

    private final Client run = new Client(aem, "run");

    @ParameterizedTest
    @ValueSource(ints = {1, 7, 1000})
    void pagesListEveryUserOnce(int limit) throws Exception {
        List<String> expected = new ArrayList<>(List.of(people.manyUsers(20)));
        expected.addAll(BUILT_IN);

        assertEquals(sorted(expected), sorted(walk(null, limit)));
    }

    @Test
    void aWalkMissesNobodyWhenThoseAtAndBeforeTheCursorAreDeleted() throws Exception {
        people.manyUsers(20);
        List<String> all = walk(null, 1000);
        Inventory.Page<UserFacts> page = run.page("users", null, 10);
        for (UserFacts user : page.items()) {
            if (!BUILT_IN.contains(user.id())) {
                people.delete(user.id());
            }
        }
        people.users("new1", "new2", "new3");

        List<String> rest = walk(page.next(), 4);

        rest.removeIf(id -> id.startsWith("new"));
        assertEquals(all.subList(10, all.size()), rest);
    }

    @Test
    void outOfTimeAPageAndALookUpStillMakeProgress() throws Exception {
        people.users("ann", "bob");
        run.time = Duration.ZERO;

        assertEquals(1, run.page("users", null, 100).items().size());
        assertEquals(5, walk(null, 100).size());
        assertEquals(1, run.users("ann", "bob").size());
    }

    @Test
    void aPageEndsWhenItsNamesWouldFillAnActionsMemoryAndTheWalkMissesNobody() throws Exception {
        String[] users = people.manyUsers(20);
        people.groupWithPrincipal("gold", "g".repeat(Inventory.PAGE_BYTES / 8), users);

        assertEquals(8, run.users(users).size());
        assertTrue(run.page("users", null, 1000).items().size() <= 8 + BUILT_IN.size());
        assertEquals(
                users.length + BUILT_IN.size(), Set.copyOf(walk(null, 1000)).size());
    }

    @Test
    void looksUpIdsInAnyCaseAndPathsOfAnyShape() throws Exception {
        people.users("Ann");
        people.group("gold");

        assertEquals("Ann", run.user("aNN").id());
        assertNull(run.user("gold"));
        assertNull(run.group("Ann"));
        Inventory.Page<String> ids =
                run.call("ids", Map.of("paths", List.of(people.path("Ann"), "/home", "/a[[", "relative")));
        assertEquals("[Ann, null, null, null]", ids.items().toString());
    }

    @Test
    void describesAUserWhoseNamesDoTooLittleOrTooMuch() throws Exception {
        people.externalUser("kim", IDP, "gold;saml-idp", "vault");
        people.group("gold");
        people.group("vault");
        people.group("all", "vault");
        people.group("silver", "kim");
        aem.repoinit(
                "create path (sling:Folder) /content/a\ncreate path (sling:Folder) /content/b\nset ACL on /content/a\nallow jcr:read for silver\nend");
        run.policy = new Policy(IDP, false, false, false, List.of(), List.of("/content/a", "/content/b"));

        UserFacts kim = run.user("kim");

        assertEquals(List.of("silver"), kim.groups());
        assertEquals(List.of("gold"), kim.ineffective());
        assertEquals(List.of("all"), kim.surplus());
        assertEquals(List.of("/content/a"), kim.readable());
    }

    @Test
    void describesAGroupBeforeAndAfterStep1() throws Exception {
        people.externalUser("kim", IDP, "gold;saml-idp");
        people.group("gold", "kim");
        people.group("all", "gold");

        assertEquals(
                new GroupFacts("gold", null, "absent", false, List.of("all"), List.of("kim"), null, null),
                run.group("gold"));
        run.createTwins("gold");
        assertEquals(
                new GroupFacts("gold", null, "nested", true, List.of("all"), List.of(), null, null), run.group("gold"));
    }

    @Test
    void aMemberListOnAUsersOwnNodeMakesNobodyAMember() throws Exception {
        people.users("ann", "eve");
        people.group("gold", "eve");
        people.editOwnNode(
                "eve",
                node -> node.setProperty("rep:members", new Value[] {
                    node.getSession()
                            .getValueFactory()
                            .createValue(people.node("ann").getIdentifier(), PropertyType.WEAKREFERENCE)
                }));

        assertEquals(List.of(), run.user("ann").groups());
        assertEquals(Set.of("everyone"), run.user("ann").principals());
    }

    @Test
    void anExternalIdThatOakCannotParseBelongsToNoIdpOfOurs() throws Exception {
        people.users("50%");
        people.edit(
                "50%",
                node -> {
                    node.setProperty("rep:externalId", "50%;saml-idp");
                    node.setProperty(NAMES, new String[] {"gold;saml-idp"});
                });
        people.group("gold", "50%");

        assertEquals("other-idp", run.user("50%").exclusion());
        assertEquals("twin-name-held", run.group("gold").exclusion());
    }

    @Test
    void aListForAnExternalIdBreaksNoPageWhereOakLetsUsersWriteOne() throws Exception {
        try (Aem lax = Aem.withoutIdp(Map.of("protectExternalId", false))) {
            lax.container.addIdp(IDP, Map.of());
            lax.people.externalUser("eve", IDP, "gold;saml-idp");
            lax.people.editOwnNode("eve", node -> {
                node.getProperty("rep:externalId").remove();
                node.setProperty("rep:externalId", new String[] {"a", "b"});
            });

            assertEquals("other-idp", new Client(lax, "run").user("eve").exclusion());
        }
    }

    @Test
    void aUserWhoseIdNoBatchCanCarryIsLeftAlone() throws Exception {
        String id = "x".repeat(1001);
        people.users(id);

        assertEquals(
                List.of("id-too-long"),
                run.<UserFacts>page("users", null, 10).items().stream()
                        .filter(user -> user.id().equals(id))
                        .map(UserFacts::exclusion)
                        .toList());
    }

    @Test
    void namesTheAccountThatAlreadyHasALocalUsersExternalId() throws Exception {
        people.users("ann", "bob", "ann-2");
        people.edit("ann-2", node -> node.setProperty("rep:externalId", "ann;saml-idp"));

        assertEquals("external-id-taken", run.user("ann").exclusion());
        assertEquals("ann-2", run.user("ann").detail());
        assertNull(run.user("ann-2").exclusion());
        assertNull(run.user("bob").exclusion());
    }

    @Test
    void findsEveryTakenExternalIdOnAPageThatNeedsSeveralQueries() throws Exception {
        String[] ids = people.manyUsers(210);
        for (String id : ids) {
            people.externalGroup(id, IDP);
        }

        assertEquals(
                ids.length,
                run.<UserFacts>page("users", null, 1000).items().stream()
                        .filter(user -> "external-id-taken".equals(user.exclusion()))
                        .count());
    }

    @Test
    void thoseWhoMayImpersonateAnyoneCountAsAdministrators() throws Exception {
        people.users("ann", "sam");
        people.group("night-shift", "sam");
        people.groupWithPrincipal("support", "Help Desk", "night-shift");
        people.externalUser("kim", IDP, "agents;saml-idp");
        assertNull(run.user("sam").exclusion());

        aem.container.addImpersonators("Help Desk", "agents;saml-idp");

        assertEquals("administrator", run.group("support").exclusion());
        assertEquals("administrator", run.group("night-shift").exclusion());
        assertEquals("administrator", run.user("sam").exclusion());
        assertEquals("administrator", run.user("kim").exclusion());
        assertNull(run.user("ann").exclusion());
    }

    private List<String> walk(String from, int limit) throws Exception {
        List<String> ids = new ArrayList<>();
        String after = from;
        do {
            Inventory.Page<UserFacts> page = run.page("users", after, limit);
            assertTrue(page.items().size() <= limit);
            page.items().forEach(user -> ids.add(user.id()));
            after = page.next();
        } while (after != null);
        return ids;
    }

    private static List<String> sorted(List<String> ids) {
        return ids.stream().sorted().toList();
    }
}
