package dev.aemidentity.rules;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.ItemNotFoundException;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.Property;
import javax.jcr.PropertyIterator;
import javax.jcr.RepositoryException;
import javax.jcr.Value;
import javax.jcr.query.Query;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.Group;

/**
 * Users, groups and stored memberships as one session sees them. Memberships are read from the nodes because Oak's
 * {@code declaredMemberOf} and {@code getDeclaredMembers} mix in dynamic and automatic ones. A directory caches groups,
 * so make a new one after each save or refresh.
 */
public final class Directory {

    /** The subservice that both bundles log in as. */
    public static final String SERVICE_USER = "group-provisioner";

    private static final String MEMBERS = "rep:members";
    private static final String MEMBERS_LIST = "rep:membersList";
    private static final Map<String, Identity.Kind> KINDS = Map.of(
            "rep:User", Identity.Kind.USER,
            "rep:SystemUser", Identity.Kind.SERVICE_USER,
            "rep:Group", Identity.Kind.GROUP);

    private final JackrabbitSession session;
    private final PathHints hints;
    private final Map<String, Identity> groupsByPath = new HashMap<>();
    private final Map<String, Identity> groupsById = new HashMap<>();

    public Directory(JackrabbitSession session) {
        this(session, PathHints.NONE);
    }

    public Directory(JackrabbitSession session, PathHints hints) {
        this.session = session;
        this.hints = hints;
    }

    public JackrabbitSession session() {
        return session;
    }

    /** The user or group with this ID in any letter case, or null. */
    public Identity find(String id) throws RepositoryException {
        Identity hinted = atHint(hints.pathOfId(id));
        if (hinted != null && hinted.id().equals(id)) {
            return hinted;
        }
        Authorizable found = session.getUserManager().getAuthorizable(id);
        return found == null ? null : remember(read(session.getNode(found.getPath())));
    }

    public Identity findUser(String id) throws RepositoryException {
        Identity found = find(id);
        return found == null || found.isGroup() ? null : found;
    }

    /** The user that this session works as. */
    public Identity serviceUser() throws RepositoryException {
        Identity user = findUser(SERVICE_USER);
        if (user == null) {
            throw new RepositoryException("The service user cannot read its own node under /home/users.");
        }
        return user;
    }

    public Identity findGroup(String id) throws RepositoryException {
        if (!groupsById.containsKey(id)) {
            Identity found = find(id);
            groupsById.put(id, found != null && found.isGroup() ? found : null);
        }
        return groupsById.get(id);
    }

    public Identity findByPath(String path) throws RepositoryException {
        try {
            return session.nodeExists(path) ? read(session.getNode(path)) : null;
        } catch (RepositoryException | IllegalArgumentException malformedPath) {
            return null;
        }
    }

    /** The identity on this node, or null if it is another kind of node. */
    public Identity read(Node node) throws RepositoryException {
        Identity.Kind kind = KINDS.get(node.getPrimaryNodeType().getName());
        if (kind == null) {
            return null;
        }
        String id = ExternalState.text(node, "rep:authorizableId");
        return new Identity(
                node,
                id != null ? id : authorizableAt(node).getID(),
                node.getProperty("rep:principalName").getString(),
                kind,
                node.hasProperty("rep:disabled"),
                ExternalState.read(node));
    }

    /** Notes where an identity is, so that it can be found without a query. Null is passed through. */
    public Identity remember(Identity identity) throws RepositoryException {
        if (identity != null) {
            hints.note(identity.id(), identity.node().getPath());
        }
        return identity;
    }

    public void write(Identity identity, ExternalState state) throws RepositoryException {
        state.write(identity.node(), identity.state());
    }

    /** As {@link #write}, but in a form that Data Synchronization delivers to the other pods. */
    public void writeForAllPods(Identity identity, ExternalState state) throws RepositoryException {
        write(identity, state.forAllPods(identity.state()));
    }

    public Authorizable authorizable(Identity identity) throws RepositoryException {
        return authorizableAt(identity.node());
    }

    public Group group(Identity group) throws RepositoryException {
        return (Group) authorizable(group);
    }

    /** The groups that list this identity on their own nodes. */
    public List<Identity> storedGroupsOf(Identity member) throws RepositoryException {
        Set<String> paths = new LinkedHashSet<>();
        for (PropertyIterator lists = member.node().getWeakReferences(MEMBERS); lists.hasNext(); ) {
            String list = lists.nextProperty().getPath();
            int overflow = list.lastIndexOf("/" + MEMBERS_LIST + "/");
            paths.add(list.substring(0, overflow >= 0 ? overflow : list.lastIndexOf('/')));
        }
        List<Identity> groups = new ArrayList<>();
        for (String path : paths) {
            Identity group = groupsByPath.containsKey(path) ? groupsByPath.get(path) : read(session.getNode(path));
            groupsByPath.put(path, group);
            // The property is protected only on a group. A user can write a property of that name on their own node.
            if (group != null && group.isGroup()) {
                groups.add(group);
            }
        }
        return groups;
    }

    public boolean isStoredIn(Identity member, Identity group) throws RepositoryException {
        return storedGroupsOf(member).stream().anyMatch(stored -> stored.id().equals(group.id()));
    }

    /** The nodes that store a group's member list, a hundred or so each, in the order Oak searches them. */
    public List<Node> memberNodesOf(Identity group) throws RepositoryException {
        List<Node> nodes = new ArrayList<>(List.of(group.node()));
        if (group.node().hasNode(MEMBERS_LIST)) {
            for (NodeIterator overflow = group.node().getNode(MEMBERS_LIST).getNodes(); overflow.hasNext(); ) {
                nodes.add(overflow.nextNode());
            }
        }
        return nodes;
    }

    /** The identifiers listed on one member node. Some may point to identities that were deleted. */
    public List<String> referencesOn(Node memberNode) throws RepositoryException {
        List<String> references = new ArrayList<>();
        if (memberNode.hasProperty(MEMBERS)) {
            for (Value reference : memberNode.getProperty(MEMBERS).getValues()) {
                references.add(reference.getString());
            }
        }
        return references;
    }

    /** The identifiers on the member node at this path, which may be gone. Oak reads each only when it is asked for. */
    public Value[] referencesAt(String path) throws RepositoryException {
        Property list = session.getPropertyOrNull(path + "/" + MEMBERS);
        return list == null ? new Value[0] : list.getValues();
    }

    public List<Identity> membersOn(Node memberNode) throws RepositoryException {
        List<Identity> members = new ArrayList<>();
        for (String reference : referencesOn(memberNode)) {
            Identity member = findByReference(reference);
            if (member != null) {
                members.add(member);
            }
        }
        return members;
    }

    public Identity findByReference(String reference) throws RepositoryException {
        Identity hinted = atHint(hints.pathOfReference(reference));
        if (hinted != null && hinted.node().getIdentifier().equals(reference)) {
            return hinted;
        }
        try {
            return remember(read(session.getNodeByIdentifier(reference)));
        } catch (ItemNotFoundException deleted) {
            return null;
        }
    }

    public boolean hasStoredMembers(Identity group) throws RepositoryException {
        for (Node node : memberNodesOf(group)) {
            if (!membersOn(node).isEmpty()) {
                return true;
            }
        }
        return false;
    }

    /** The first {@code limit} users, of any IdP, who have this name among their external principal names. */
    public List<Identity> holdersOf(String name, int limit) throws RepositoryException {
        Query query = session.getWorkspace()
                .getQueryManager()
                .createQuery("SELECT * FROM [rep:User] WHERE [" + ExternalState.NAMES + "] = $name", Query.JCR_SQL2);
        query.bindValue("name", session.getValueFactory().createValue(name));
        query.setLimit(limit);
        List<Identity> holders = new ArrayList<>();
        for (NodeIterator nodes = query.execute().getNodes(); nodes.hasNext(); ) {
            holders.add(read(nodes.nextNode()));
        }
        return holders;
    }

    private Identity atHint(String path) throws RepositoryException {
        Node node = path == null ? null : session.getNodeOrNull(path);
        return node == null ? null : read(node);
    }

    private Authorizable authorizableAt(Node node) throws RepositoryException {
        return session.getUserManager().getAuthorizableByPath(node.getPath());
    }
}
