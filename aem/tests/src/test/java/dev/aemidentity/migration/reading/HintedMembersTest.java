package dev.aemidentity.migration.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Sessions;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HintedMembersTest extends OnOak {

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
    void addsNoGroupOnceTheHintsAreFull() throws Exception {
        hints = new MemberHints(1);
        people.group("one", ids[0]);
        assertEquals(List.of(ids[0]), confirmed("all", ids[0]));
        assertEquals(List.of(), confirmed("one", ids[0]));
    }

    private List<String> confirmed(String group, String... users) throws Exception {
        try (Sessions sessions = Sessions.open(aem.sling())) {
            Directory directory = new Directory(sessions.main());
            HintedMembers members = new HintedMembers(directory, hints);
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
