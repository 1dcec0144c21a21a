package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import javax.jcr.Node;
import javax.jcr.RepositoryException;

/**
 * Finds the stored groups of many users by reading every member list once. Asking Oak for one user's groups is a query,
 * which costs as much as reading some hundreds of references. So reading the lists is faster for a batch in a small
 * directory, and in any directory after the cut-over.
 */
final class MemberScan {

    /** A query reads each member node that lists the user twice, and a user is typically on a few such nodes. */
    static final int MEMBER_NODES_PER_USER = 5;

    private final Directory directory;
    private final Map<Identity, List<Node>> memberNodes = new LinkedHashMap<>();
    private int allowance;

    private MemberScan(Directory directory, int users) {
        this.directory = directory;
        allowance = users * MEMBER_NODES_PER_USER;
    }

    /** Each user's stored groups, by user ID. The map is empty if a query for each is faster, or time runs out. */
    static Map<String, List<Identity>> storedGroupsOf(
            Directory directory, List<Identity> users, BooleanSupplier hasTime) throws RepositoryException {
        MemberScan scan = new MemberScan(directory, users.size());
        boolean affordable = Walk.page(directory, Walk.GROUPS, null, scan::afford) == null;
        return affordable ? scan.read(users, hasTime) : Map.of();
    }

    private boolean afford(Identity identity) throws RepositoryException {
        if (identity.isGroup()) {
            List<Node> nodes = directory.memberNodesOf(identity);
            memberNodes.put(identity, nodes);
            allowance -= nodes.size();
        }
        return allowance >= 0;
    }

    private Map<String, List<Identity>> read(List<Identity> users, BooleanSupplier hasTime) throws RepositoryException {
        Map<String, List<Identity>> byId = new HashMap<>();
        Map<String, List<Identity>> byReference = new HashMap<>();
        for (Identity user : users) {
            byReference.put(user.node().getIdentifier(), byId.computeIfAbsent(user.id(), id -> new ArrayList<>()));
        }
        for (Map.Entry<Identity, List<Node>> group : memberNodes.entrySet()) {
            for (Node node : group.getValue()) {
                if (!hasTime.getAsBoolean()) {
                    return Map.of();
                }
                for (String reference : directory.referencesOn(node)) {
                    List<Identity> groups = byReference.get(reference);
                    if (groups != null && !groups.contains(group.getKey())) {
                        groups.add(group.getKey());
                    }
                }
            }
        }
        return byId;
    }
}
