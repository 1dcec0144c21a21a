package dev.aemidentity.sandbox.directory;

import dev.aemidentity.sandbox.repository.Logins;
import java.security.Principal;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.jcr.LoginException;
import javax.jcr.Node;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import javax.jcr.Value;
import org.apache.jackrabbit.commons.JcrUtils;

/**
 * Describes every user and group from their nodes, and each user's access from a login. Tests judge the migration by
 * the dump, so the dump asks Oak in other ways than the migration does. A raw dump skips the logins and keeps members
 * in stored order.
 */
final class Dump {
    private static final int USERS_PER_ROUND = 500;
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX").withZone(ZoneOffset.UTC);

    private final Session session;
    private final Logins logins;
    private final boolean raw;
    private final int loginEvery;
    private final Grants grants;
    private final List<String> paths;
    private final SortedMap<String, String> userPaths = new TreeMap<>();
    private final SortedMap<String, String> groupPaths = new TreeMap<>();
    private final Map<String, String> idsByReference = new HashMap<>();

    Dump(Session session, Logins logins, boolean raw, int loginEvery) throws RepositoryException {
        this.session = session;
        this.logins = logins;
        this.raw = raw;
        this.loginEvery = loginEvery;
        this.grants = new Grants(session);
        this.paths = grants.allPaths();
        findIdentities(session.getNode("/home"));
    }

    void writeUsers(Consumer<Object> lines) throws RepositoryException {
        List<String> all = List.copyOf(userPaths.values());
        for (int from = 0; from < all.size(); from += USERS_PER_ROUND) {
            List<Map<String, Object>> round = new ArrayList<>();
            List<Map<String, Object>> loggingIn = new ArrayList<>();
            for (int at = from; at < Math.min(from + USERS_PER_ROUND, all.size()); at++) {
                Map<String, Object> user = describeUser(session.getNode(all.get(at)));
                round.add(user);
                if (!raw && at % loginEvery == 0) {
                    loggingIn.add(user);
                }
            }
            loggingIn.parallelStream().forEach(this::addAccess);
            round.forEach(user -> lines.accept(Map.of("user", user)));
        }
    }

    void writeGroups(Consumer<Object> lines) throws RepositoryException {
        for (String path : groupPaths.values()) {
            lines.accept(Map.of("group", describeGroup(session.getNode(path))));
        }
    }

    private void findIdentities(Node folder) throws RepositoryException {
        for (Node node : JcrUtils.getChildNodes(folder)) {
            String type = node.getProperty("jcr:primaryType").getString();
            if ("rep:AuthorizableFolder".equals(type)) {
                findIdentities(node);
            } else if (node.hasProperty("rep:authorizableId")) {
                String id = node.getProperty("rep:authorizableId").getString();
                ("rep:Group".equals(type) ? groupPaths : userPaths).put(id, node.getPath());
                idsByReference.put(node.getIdentifier(), id);
            }
        }
    }

    private static Map<String, Object> describe(Node node) throws RepositoryException {
        Map<String, Object> entry = new LinkedHashMap<>();
        entry.put("id", node.getProperty("rep:authorizableId").getString());
        entry.put("principalName", node.getProperty("rep:principalName").getString());
        entry.put("path", node.getPath());
        if (node.hasProperty("rep:externalId")) {
            entry.put("externalId", node.getProperty("rep:externalId").getString());
        }
        if (node.hasProperty("rep:managedByIdp")) {
            entry.put("managedByIdp", true);
        }
        for (String field : List.of("lastSynced", "lastDynamicSync")) {
            if (node.hasProperty("rep:" + field)) {
                entry.put(
                        field,
                        TIME.format(node.getProperty("rep:" + field).getDate().toInstant()));
            }
        }
        return entry;
    }

    private static Map<String, Object> describeUser(Node node) throws RepositoryException {
        Map<String, Object> user = describe(node);
        if (node.isNodeType("rep:SystemUser")) {
            user.put("system", true);
        }
        if (node.hasProperty("rep:disabled")) {
            user.put("disabled", true);
        }
        if (node.hasProperty("rep:externalPrincipalNames")) {
            List<String> names = new ArrayList<>();
            for (Value name : node.getProperty("rep:externalPrincipalNames").getValues()) {
                names.add(name.getString());
            }
            Collections.sort(names);
            user.put("externalPrincipalNames", names);
        }
        return user;
    }

    private Map<String, Object> describeGroup(Node node) throws RepositoryException {
        Map<String, Object> group = describe(node);
        Stream<String> members = StoredMembers.readReferences(node).stream()
                .map(idsByReference::get)
                .filter(Objects::nonNull);
        group.put("members", (raw ? members : members.sorted()).toList());
        String principalName = (String) group.get("principalName");
        if (!grants.reads(principalName).isEmpty()) {
            group.put("reads", grants.reads(principalName));
        }
        if (!grants.closedReads(principalName).isEmpty()) {
            group.put("closedReads", grants.closedReads(principalName));
        }
        return group;
    }

    private void addAccess(Map<String, Object> user) {
        try {
            Session login = logins.asUser((String) user.get("id"));
            try {
                user.put("principals", readPrincipalNames(login));
                user.put("readable", findReadable(login, paths));
            } finally {
                login.logout();
            }
        } catch (RepositoryException e) {
            // Any other failure must not be mistaken for a user without access.
            if (!(e instanceof LoginException && user.containsKey("disabled"))) {
                throw new IllegalStateException("the login of " + user.get("id") + " failed: " + e.getMessage(), e);
            }
        }
    }

    static List<String> readPrincipalNames(Session login) {
        Collection<?> principals = (Collection<?>) login.getAttribute("oak.bound-principals");
        return principals.stream()
                .map(principal -> ((Principal) principal).getName())
                .distinct()
                .sorted()
                .toList();
    }

    static List<String> findReadable(Session login, List<String> paths) throws RepositoryException {
        List<String> readable = new ArrayList<>();
        for (String path : paths) {
            if (login.nodeExists(path)) {
                readable.add(path);
            }
        }
        return readable;
    }
}
