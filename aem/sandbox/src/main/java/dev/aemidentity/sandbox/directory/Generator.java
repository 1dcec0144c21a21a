package dev.aemidentity.sandbox.directory;

import dev.aemidentity.sandbox.BadInput;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.AuthorizableExistsException;
import org.apache.jackrabbit.api.security.user.Group;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/**
 * Invents a site's members. Each is in some of the groups and in {@code all-members}. The same seed gives the same
 * directory.
 */
final class Generator {
    /**
     * @param nesting how many levels deep the groups are nested, each group in the one before it
     * @param oneFolder whether all users are children of one folder, as some sign-up code leaves them
     */
    record Shape(int users, int groups, int groupsPerUser, int nesting, boolean oneFolder) {}

    private static final String ALL_MEMBERS = "all-members";
    private static final int GROUPS_WITH_CONTENT = 3;
    private static final int USERS_PER_SAVE = 25;
    private static final int USERS_PER_REPORT = 1000;
    /** Oak reads a group's whole member list for each addition, so members are added in few, large steps. */
    private static final int MEMBERS_PER_SAVE = 20_000;

    private static final String[] FIRST_NAMES =
            "aiko amir ana ben chen dara elena femi greta hugo ines jon kai lena marco nia omar priya rosa sven"
                    .split(" ");
    private static final String[] LAST_NAMES =
            "adams bauer costa dubois evans garcia haddad ito jensen khan lopez meyer novak okafor patel rossi silva"
                    .split(" ");
    private static final String[] DOMAINS = {"example.com", "example.org", "example.net", "mail.example"};

    private final JackrabbitSession session;
    private final UserManager users;
    private final Consumer<Object> progress;

    Generator(JackrabbitSession session, Consumer<Object> progress) throws RepositoryException {
        this.session = session;
        this.users = session.getUserManager();
        this.progress = progress;
    }

    void generate(Shape shape, long seed) throws RepositoryException {
        int groupCount = shape.groups();
        Random random = new Random(seed);
        List<String> ids = new ArrayList<>();
        Map<String, List<String>> members = new LinkedHashMap<>(Map.of(ALL_MEMBERS, ids));
        for (int group = 0; group < groupCount; group++) {
            members.put(groupId(group), new ArrayList<>());
        }
        for (int number = 1; number <= shape.users(); number++) {
            String id =
                    pick(FIRST_NAMES, random) + "." + pick(LAST_NAMES, random) + number + "@" + pick(DOMAINS, random);
            ids.add(id);
            if (groupCount > 0) {
                random.ints(0, groupCount)
                        .distinct()
                        .limit(Math.min(shape.groupsPerUser(), groupCount))
                        .forEach(group -> members.get(groupId(group)).add(id));
            }
        }
        createUsers(ids, shape.oneFolder() ? "members" : null);
        createGroups(members);
        for (int group = 0; group < groupCount; group++) {
            if (group % shape.nesting() > 0) {
                findOrCreateGroup(groupId(group - 1)).addMember(findOrCreateGroup(groupId(group)));
                session.save();
            }
        }
    }

    private void createUsers(List<String> ids, String folder) throws RepositoryException {
        int done = 0;
        for (String id : ids) {
            createIfMissing(id, folder);
            done++;
            if (done % USERS_PER_SAVE == 0) {
                session.save();
            }
            if (done % USERS_PER_REPORT == 0) {
                progress.accept(Map.of("what", "users", "done", done, "total", ids.size()));
            }
        }
        session.save();
    }

    /** Oak looks the ID up before it creates anything, so asking first would do that twice. */
    private void createIfMissing(String id, String folder) throws RepositoryException {
        try {
            users.createUser(id, null, new PrincipalImpl(id), folder);
        } catch (AuthorizableExistsException exists) {
            if (users.getAuthorizable(id) == null) {
                throw exists;
            }
        }
    }

    private void createGroups(Map<String, List<String>> members) throws RepositoryException {
        Grants grants = new Grants(session);
        int done = 0;
        for (Map.Entry<String, List<String>> entry : members.entrySet()) {
            Group group = findOrCreateGroup(entry.getKey());
            if (done <= GROUPS_WITH_CONTENT) {
                grants.setReads(group.getPrincipal(), List.of("/content/" + entry.getKey()));
            }
            session.save();
            List<String> ids = entry.getValue();
            for (int from = 0; from < ids.size(); from += MEMBERS_PER_SAVE) {
                group.addMembers(ids.subList(from, Math.min(from + MEMBERS_PER_SAVE, ids.size()))
                        .toArray(String[]::new));
                session.save();
            }
            done++;
            progress.accept(Map.of("what", "groups", "done", done, "total", members.size()));
        }
    }

    private Group findOrCreateGroup(String id) throws RepositoryException {
        Authorizable existing = users.getAuthorizable(id);
        if (existing != null && !existing.isGroup()) {
            throw new BadInput("A user has the ID %s, which a generated group needs; use a fresh sandbox.", id);
        }
        return existing == null ? users.createGroup(id) : (Group) existing;
    }

    private static String groupId(int index) {
        return String.format(Locale.ROOT, "group-%03d", index + 1);
    }

    private static String pick(String[] choices, Random random) {
        return choices[random.nextInt(choices.length)];
    }
}
