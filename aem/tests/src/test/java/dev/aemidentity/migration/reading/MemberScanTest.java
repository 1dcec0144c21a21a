package dev.aemidentity.migration.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.junit.jupiter.api.Test;

class MemberScanTest extends OnOak {

    @Test
    void findsWhatOneQueryPerUserFindsAndDeclinesForASingleUserOrWithoutTime() throws Exception {
        String[] ids = people.manyUsers(230);
        people.users("gone");
        people.group("all", ids);
        people.group("some", Arrays.copyOfRange(ids, 90, 120));
        people.group("parent", "some", "gone", ids[0]);
        people.delete("gone");

        JackrabbitSession session = aem.asService(Directory.SERVICE_USER);
        try {
            Directory directory = new Directory(session);
            List<Identity> users = new ArrayList<>();
            for (String id : ids) {
                users.add(directory.findUser(id));
            }
            Map<String, List<Identity>> scanned = MemberScan.storedGroupsOf(directory, users, () -> true);
            for (Identity user : users) {
                assertEquals(idsOf(directory.storedGroupsOf(user)), idsOf(scanned.get(user.id())));
            }
            assertEquals(List.of("all", "parent"), idsOf(scanned.get(ids[0])));
            assertEquals(Map.of(), MemberScan.storedGroupsOf(directory, users.subList(0, 1), () -> true));
            assertEquals(Map.of(), MemberScan.storedGroupsOf(directory, users, () -> false));
        } finally {
            session.logout();
        }
    }

    private static List<String> idsOf(List<Identity> groups) {
        return groups.stream().map(Identity::id).sorted().toList();
    }
}
