package dev.aemidentity.service.internal;

import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Idp;
import dev.aemidentity.rules.Links;
import dev.aemidentity.rules.Principals;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/**
 * Direct memberships as they would be without the migration. A member of a group's twin, or of an IdP group that is
 * linked to the group, counts as a member of the group itself. The twin and the linked groups do not count as members.
 */
final class DeclaredMembers {

    private static final String USERS = "/home/users";

    private final Directory directory;
    private final Principals principals;
    private final Idp idp;
    private final Twins twins;
    private final Links links;
    private final int queryLimit;

    /** A query fails when it reads too many nodes. With more results than {@code queryLimit}, all users are read. */
    DeclaredMembers(Directory directory, Principals principals, Idp idp, int queryLimit) {
        this.directory = directory;
        this.principals = principals;
        this.idp = idp;
        this.twins = new Twins(directory, principals, idp);
        this.links = new Links(directory, idp);
        this.queryLimit = queryLimit;
    }

    /** The IDs of the users and groups that are direct members of the group. */
    SortedSet<String> of(Identity group) throws RepositoryException {
        SortedSet<String> ids = new TreeSet<>();
        if (!groupsBehind(group).contains(group)) {
            // The members of a nested twin or of a linked group count as members of the local group only.
            return ids;
        }
        Set<String> names = new LinkedHashSet<>(Set.of(group.principal()));
        for (Node memberNode : directory.memberNodesOf(group)) {
            for (Identity member : directory.membersOn(memberNode)) {
                if (standsFor(member, group)) {
                    names.add(member.principal());
                    addStoredMembers(member, ids);
                } else {
                    ids.add(member.id());
                }
            }
        }
        for (String name : names) {
            if (principals.throughName(name).contains(group.principal())) {
                addHolders(name, ids);
            }
        }
        return ids;
    }

    /** The IDs of the groups of which a user or group is a direct member. */
    SortedSet<String> groupsOf(Identity member) throws RepositoryException {
        SortedSet<String> ids = new TreeSet<>();
        for (Identity stored : directory.storedGroupsOf(member)) {
            if (!standsFor(member, stored)) {
                groupsBehind(stored).forEach(group -> ids.add(group.id()));
            }
        }
        for (String name : idp.provides(member.state()) ? member.state().heldNames() : List.<String>of()) {
            Authorizable named = directory.session().getUserManager().getAuthorizable(new PrincipalImpl(name));
            if (named == null || !named.isGroup() || Principals.EVERYONE.equals(name)) {
                continue;
            }
            for (Identity group : groupsBehind(directory.findGroup(named.getID()))) {
                if (principals.throughName(name).contains(group.principal())) {
                    ids.add(group.id());
                }
            }
        }
        return ids;
    }

    /** The local groups that a twin or a linked group stands for. Any other group stands for itself. */
    private List<Identity> groupsBehind(Identity group) throws RepositoryException {
        List<Identity> behind = new ArrayList<>();
        for (Identity parent : directory.storedGroupsOf(group)) {
            if (standsFor(group, parent)) {
                behind.add(parent);
            }
        }
        return behind.isEmpty() ? List.of(group) : behind;
    }

    /** Whether a stored member of the group is the group's twin or is linked to the group. */
    private boolean standsFor(Identity member, Identity group) throws RepositoryException {
        if (!member.isGroup() || !idp.provides(member.state())) {
            return false;
        }
        Identity twin = twins.find(group.id());
        return twin != null && twin.id().equals(member.id())
                || links.marksOf(member).contains(group.id());
    }

    private void addStoredMembers(Identity group, Set<String> ids) throws RepositoryException {
        for (Node memberNode : directory.memberNodesOf(group)) {
            directory.membersOn(memberNode).forEach(member -> ids.add(member.id()));
        }
    }

    private void addHolders(String name, Set<String> ids) throws RepositoryException {
        List<Identity> holders = directory.holdersOf(name, queryLimit + 1);
        if (holders.size() > queryLimit) {
            addHoldersUnder(directory.session().getNode(USERS), name, ids);
        } else {
            holders.stream().filter(user -> idp.provides(user.state())).forEach(user -> ids.add(user.id()));
        }
    }

    private void addHoldersUnder(Node folder, String name, Set<String> ids) throws RepositoryException {
        for (NodeIterator children = folder.getNodes(); children.hasNext(); ) {
            Node child = children.nextNode();
            Identity user = directory.read(child);
            if (user != null && idp.provides(user.state()) && user.state().holds(name)) {
                ids.add(user.id());
            } else if (child.isNodeType("rep:AuthorizableFolder")) {
                addHoldersUnder(child, name, ids);
            }
        }
    }
}
