package dev.aemidentity.rules;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.reading.View;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The shortcut that makes a run fast must give exactly what a login gives. */
class PrincipalsTest extends OnOak {

    private static final int GROUPS = 8;
    private static final int USERS = 12;

    PrincipalsTest() {
        super(Aem.withoutIdp(Map.of()));
    }

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("seeds", 20));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void composedAndDirectAnswersEqualALoginsInARandomDirectory(int seed) throws Exception {
        fill(new Random(seed));
        Sessions sessions = Sessions.open(aem.sling());
        Directory directory = new Directory(sessions.main());
        Principals principals = new Principals(directory, sessions.second(), new Idp(IDP));

        for (int n = 0; n < USERS; n++) {
            Identity user = directory.findUser("u" + n);
            Set<String> login = aem.principalsAtLogin(user.id());
            login.add(Principals.EVERYONE);

            assertEquals(login, new TreeSet<>(principals.of(user)), user.id());
            assertEquals(
                    login, new TreeSet<>(principals.compose(directory.storedGroupsOf(user), user.state())), user.id());
        }
        View view = new Client(aem, "run").view(sessions);
        List<String> names =
                IntStream.range(0, GROUPS).mapToObj(n -> "g" + n + ";" + IDP).toList();
        view.expectNames(names.stream());
        for (String name : names) {
            assertEquals(principals.throughName(name), view.principals.throughName(name), name);
        }
        assertChangesNothing(sessions.main()::save);
        assertChangesNothing(sessions.second()::save);
        sessions.close();
    }

    private void fill(Random random) throws Exception {
        List<String> users = List.of(people.manyUsers(USERS));
        List<String> groups = IntStream.range(0, GROUPS).mapToObj(n -> "g" + n).toList();
        List<String> joiners = new ArrayList<>(groups);
        List<String> names = new ArrayList<>(List.of("unknown"));
        for (String group : groups) {
            String principal = random.nextInt(4) == 0 ? "principal of " + group : group;
            people.groupWithPrincipal(group, principal, some(users, 4, random));
            names.addAll(List.of(principal, group + ";" + IDP));
            if (random.nextBoolean()) {
                people.externalGroup(group, IDP, random.nextInt(3) == 0 ? some(users, 3, random) : new String[0]);
                joiners.add(group + ";" + IDP);
                people.join(group, some(List.of(group + ";" + IDP), 3, random));
            }
        }
        // Oak does not look for cycles when members are added by ID, so some of these are.
        for (String group : groups) {
            people.join(group, some(joiners, 2, random));
        }
        for (String user : users) {
            switch (random.nextInt(4)) {
                case 0 -> people.edit(user, node -> node.setProperty("rep:externalId", user + ";" + IDP));
                case 1, 2 -> people.sync(user, IDP, some(names, 3, random));
                default -> {}
            }
        }
        aem.container.addIdp(
                IDP,
                Map.of(
                        "user.autoMembership",
                        some(groups, 1, random),
                        "group.autoMembership",
                        some(groups, 1, random)));
    }

    private static String[] some(List<String> all, int most, Random random) {
        return random.ints(random.nextInt(most + 1), 0, all.size())
                .mapToObj(all::get)
                .distinct()
                .toArray(String[]::new);
    }
}
