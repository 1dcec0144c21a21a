package dev.aemidentity.sandbox.sync;

import dev.aemidentity.sandbox.sync.Change.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.jackrabbit.oak.api.PropertyState;
import org.apache.jackrabbit.oak.plugins.memory.EmptyNodeState;
import org.apache.jackrabbit.oak.spi.state.NodeState;
import org.apache.jackrabbit.oak.spi.state.NodeStateDiff;

/** Decides what to send for one node of a commit, and for those below it. */
final class HomeDiff implements NodeStateDiff {
    /** The importer ignores access control, so that is not sent either. */
    static final Set<String> STAYS_ON_THE_POD = Set.of("rep:cache", ".tokens", "rep:policy");

    private static final String MEMBERS_LIST = "rep:membersList";

    private final List<Change> changes;
    private final String path;
    private final String id;
    private boolean properties;
    private boolean members;

    private HomeDiff(List<Change> changes, String path, String id) {
        this.changes = changes;
        this.path = path;
        this.id = id;
    }

    static List<Change> between(NodeState before, NodeState after) {
        List<Change> changes = new ArrayList<>();
        new HomeDiff(changes, "/home", null).compare(before, after);
        return changes;
    }

    private void compare(NodeState before, NodeState after) {
        int earlier = changes.size();
        after.compareAgainstBaseState(before, this);
        String type = String.valueOf(after.getName("jcr:primaryType"));
        // A new folder is sent with the first node in it, if it has one.
        boolean isCarried = "rep:AuthorizableFolder".equals(type) && changes.size() > earlier;
        if ((properties || members) && !isCarried) {
            Kind kind =
                    switch (type) {
                        case "rep:User", "rep:SystemUser" -> Kind.USER;
                        case "rep:Group" -> Kind.GROUP;
                        default -> Kind.OTHER;
                    };
            changes.add(new Change(kind, path, id, members));
        }
    }

    @Override
    public boolean propertyAdded(PropertyState after) {
        return note(after.getName());
    }

    @Override
    public boolean propertyChanged(PropertyState before, PropertyState after) {
        return note(after.getName());
    }

    @Override
    public boolean propertyDeleted(PropertyState before) {
        return note(before.getName());
    }

    @Override
    public boolean childNodeAdded(String name, NodeState after) {
        return childNodeChanged(name, EmptyNodeState.EMPTY_NODE, after);
    }

    @Override
    public boolean childNodeChanged(String name, NodeState before, NodeState after) {
        if (MEMBERS_LIST.equals(name)) {
            members = true;
        } else if (isSent(name)) {
            new HomeDiff(changes, path + "/" + name, ownerOf(after)).compare(before, after);
        }
        return true;
    }

    @Override
    public boolean childNodeDeleted(String name, NodeState before) {
        if (MEMBERS_LIST.equals(name)) {
            members = true;
        } else if (isSent(name)) {
            changes.add(new Change(Kind.REMOVAL, path + "/" + name, ownerOf(before), false));
        }
        return true;
    }

    private boolean note(String property) {
        members |= "rep:members".equals(property);
        properties |= isSent(property);
        return true;
    }

    private String ownerOf(NodeState child) {
        return child.hasProperty("rep:authorizableId") ? child.getString("rep:authorizableId") : id;
    }

    private static boolean isSent(String name) {
        return !name.startsWith(":") && !STAYS_ON_THE_POD.contains(name);
    }
}
