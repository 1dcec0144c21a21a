package dev.aemidentity.migration.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Sessions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HintedMembersTest extends OnOak {

    private final Client run = new Client(aem, "run");
    private MemberHints hints = MemberHints.bounded();
    private String[] ids;

    @BeforeEach
    void fillThreeMemberNodes() throws Exception {
        ids = people.manyUsers(230);
        people.group("all", ids);
    }

    @Test
    void confirmsEveryMemberAndNobodyWhoHasLeftSinceTheHintsWereMade() throws Exception {
        assertEquals(List.of(ids), confirmed("all", ids));

        String[] leaving = people.storedMembers("all").stream().limit(90).toArray(String[]::new);
        people.leave("all", leaving);
        assertEquals(List.of(), confirmed("all", leaving));
        String[] staying = people.storedMembers("all").toArray(String[]::new);
        assertEquals(List.of(staying), confirmed("all", staying));

        people.leave("all", staying);
        assertEquals(List.of(), confirmed("all", staying));
    }

    @Test
    void readsALongListOnlyOnceItsMissesHaveCostAsMuch() throws Exception {
        // Oak stores references to users who do not exist, which makes a long list quickly.
        people.join("all", IntStream.range(0, 1_000).mapToObj(n -> "absent" + n).toArray(String[]::new));
        assertEquals(List.of(ids[2], ids[3]), confirmed("all", ids[0], ids[1], ids[2], ids[3]));
    }

    @Test
    void keepsNoListThatExceedsTheCapacity() throws Exception {
        hints = new MemberHints(1_000);
        people.group("one", ids[0]);
        assertEquals(List.of(), confirmed("all", ids[0]));
        assertEquals(List.of(ids[0]), confirmed("one", ids[0]));
    }

    @Test
    void withoutTimeToReadTheListTheViewAsksOak() throws Exception {
        run.time = Duration.ZERO;
        people.leave("all", ids[1]);
        assertEquals(List.of(), confirmed("all", ids[0]));
        try (Sessions sessions = Sessions.open(aem.sling())) {
            View view = run.view(sessions);
            assertTrue(view.isStoredAsExpected(view.findUser(ids[0]), "all"));
            assertFalse(view.isStoredAsExpected(view.findUser(ids[1]), "all"));
        }
    }

    private List<String> confirmed(String group, String... users) throws Exception {
        try (Sessions sessions = Sessions.open(aem.sling())) {
            Directory directory = new Directory(sessions.main());
            HintedMembers members = new HintedMembers(run.callIn(sessions), directory, hints);
            List<String> confirmed = new ArrayList<>();
            for (String user : users) {
                if (members.confirms(directory.findUser(user), directory.findGroup(group))) {
                    confirmed.add(user);
                }
            }
            return confirmed;
        }
    }
}
