package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.List;
import javax.jcr.RepositoryException;

/**
 * Nests the IdP's own group in a local group, unless a user would gain the group without the operator's acceptance. It
 * also repairs links.
 */
public final class LinkGroups implements Step<LinkGroups.Item> {

    /** {@code admitted} and {@code othersChecked} are as for {@link RepairTwins}. With {@code local}, the name is the ID
     * of a local group, which needs no mark. */
    public record Item(String group, String name, List<String> admitted, boolean othersChecked, boolean local) {
        public Item {
            Require.text(group, "group");
            Require.text(name, "name");
            admitted = Require.texts(admitted, "admitted");
        }
    }

    private record Link(Identity group, String name, boolean isNew) {}

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        view.requireDynamicGroups();
        List<Link> links = new ArrayList<>();
        for (var item : attempt) {
            String name = item.value.name();
            Identity group = view.directory.findGroup(item.value.group());
            if (item.value.local()) {
                nestLocal(view, item, view.directory.findGroup(name), group);
                continue;
            }
            String obstacle = obstacleOf(view, group, name);
            if (obstacle != null) {
                item.report(obstacle);
                continue;
            }
            List<Identity> holders = view.directory.holdersOf(name, Twins.MAX_HOLDERS + 1);
            List<String> strangers = RepairTwins.strangersAmong(
                    holders, attempt, group, item.value.admitted(), item.value.othersChecked());
            if (!strangers.isEmpty()) {
                item.reportDetail("repair-would-admit", String.join(", ", strangers));
                continue;
            }
            for (Identity holder : holders) {
                attempt.affects(holder);
            }
            Identity external = view.links.find(name);
            boolean wasNested = external != null && view.directory.isStoredIn(external, group);
            item.report(external == null ? "link-created" : wasNested ? "link-marked" : "link-nested");
            item.changed();
            links.add(new Link(group, name, external == null));
        }
        for (Link link : links) {
            // Another group may still list a deleted member with this ID. The new group would become a member of that
            // group.
            if (view.twins.grantsMore(view.links.link(link.group(), link.name()), link.group()) && link.isNew()) {
                throw new Attempt.Unsafe("another group already lists this ID as a member");
            }
        }
    }

    private static void nestLocal(View view, Attempt<Item>.Item item, Identity member, Identity group)
            throws RepositoryException {
        if (member == null || group == null) {
            item.report("group-gone");
        } else if (view.directory.isStoredIn(member, group)) {
            item.report("link-marked");
        } else if (view.exclusion(group) != null) {
            item.report("link-group-unfit");
        } else {
            Twins.nest(view.directory, member, group);
            item.report("link-nested");
            item.changed();
        }
    }

    private static String obstacleOf(View view, Identity group, String name) throws RepositoryException {
        if (group == null) {
            return "group-gone";
        }
        if (view.links.statusOf(group, name) == Twins.Status.NESTED) {
            return "unchanged";
        }
        Identity external = view.links.find(name);
        // A mark on a nesting that is there already gives nobody anything. A twin is never a link.
        if (external != null && view.groupOfTwin(name) == null && view.directory.isStoredIn(external, group)) {
            return null;
        }
        return view.exclusion(group) != null ? "link-group-unfit" : view.links.obstacle(group, name);
    }
}
