package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Revocations;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.RepositoryException;

/**
 * Pages through a tree of identities in the order of their paths. A query would be simpler, but the identity indexes
 * are not ordered. Each page would scan them again, and the query would fail at 100,000 reads.
 */
final class Walk {

    static final String USERS = "/home/users";
    static final String GROUPS = "/home/groups";

    interface Visitor {
        /** Returns false to end the page after this identity. */
        boolean visit(Identity identity) throws RepositoryException;
    }

    private Walk() {}

    /** Visits the identities after a cursor, and returns the next page's cursor, or null at the end. */
    static String page(Directory directory, String root, String after, Visitor visitor) throws RepositoryException {
        List<String> cursor = after == null ? List.of() : List.of(after.split("/"));
        return walk(directory, directory.session().getNode(root), cursor, visitor);
    }

    /** The cursor of the page that follows this identity. */
    static String cursorAt(String root, Identity identity) throws RepositoryException {
        return identity.node().getPath().substring(root.length() + 1);
    }

    private static String walk(Directory directory, Node folder, List<String> cursor, Visitor visitor)
            throws RepositoryException {
        String from = cursor.isEmpty() ? "" : cursor.get(0);
        Map<String, Node> children = new TreeMap<>();
        for (NodeIterator nodes = folder.getNodes(); nodes.hasNext(); ) {
            Node child = nodes.nextNode();
            String name = child.getName();
            int order = name.compareTo(from);
            if (order > 0 || order == 0 && cursor.size() > 1) {
                children.put(name, child);
            }
        }
        for (Map.Entry<String, Node> child : children.entrySet()) {
            String name = child.getKey();
            Identity identity = directory.read(child.getValue());
            if (identity != null) {
                if (!visitor.visit(identity)) {
                    return name;
                }
            } else if (child.getValue().isNodeType("rep:AuthorizableFolder")
                    && !child.getValue().getPath().equals(Revocations.ROOT)) {
                List<String> rest = name.equals(from) ? cursor.subList(1, cursor.size()) : List.of();
                String stop = walk(directory, child.getValue(), rest, visitor);
                if (stop != null) {
                    return name + "/" + stop;
                }
            }
        }
        return null;
    }
}
