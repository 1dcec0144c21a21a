package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.Evidence;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.jcr.RepositoryException;

/** Nests a twin in its group again, and creates it if it was deleted, unless someone new would gain the group. */
public final class RepairTwins implements Step<RepairTwins.Item> {

    /**
     * @param admitted the holders of the twin's name who should have the group, as the caller has judged
     * @param othersChecked whether the caller has checked the holders itself, because there are too many to list
     */
    public record Item(String group, List<String> admitted, boolean othersChecked) {
        public Item {
            Require.text(group, "group");
            admitted = Require.texts(admitted, "admitted");
        }
    }

    private static final int STRANGERS_NAMED = 20;

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        view.requireDynamicGroups();
        List<Identity> groups = new ArrayList<>();
        for (var item : attempt) {
            Identity group = view.directory.findGroup(item.value.group());
            String obstacle = obstacleOf(view, group);
            if (obstacle != null) {
                item.report(obstacle);
                continue;
            }
            List<Identity> holders = view.directory.holdersOf(view.nameOf(group.id()), Twins.MAX_HOLDERS + 1);
            List<String> strangers =
                    strangersAmong(holders, attempt, group, item.value.admitted(), item.value.othersChecked());
            if (!strangers.isEmpty()) {
                item.reportDetail("repair-would-admit", String.join(", ", strangers));
                continue;
            }
            for (Identity holder : holders) {
                attempt.affects(holder);
            }
            item.report(view.twins.statusOf(group) == Twins.Status.ABSENT ? "twin-created" : "twin-nested");
            item.changed();
            groups.add(group);
        }
        for (Identity group : groups) {
            boolean isNew = view.twins.statusOf(group) == Twins.Status.ABSENT;
            // Another group may still list the deleted twin. The new twin would become a member of that group.
            if (view.twins.grantsMore(view.twins.nest(group), group) && isNew) {
                throw new Attempt.Unsafe("another group already lists the ID of its twin as a member");
            }
        }
    }

    private static String obstacleOf(View view, Identity group) throws RepositoryException {
        if (group == null) {
            return "group-gone";
        }
        if (view.twinStatusOf(group) == Twins.Status.NESTED) {
            return "unchanged";
        }
        String obstacle = view.exclusion(group) != null ? view.exclusion(group) : view.twins.obstacle(group, true);
        // The holders have those other groups already, whether or not the twin is nested here again.
        return "twin-grants-more".equals(obstacle) ? null : obstacle;
    }

    /** Some of the holders who would get a group that they never had, or that was revoked from them. */
    static List<String> strangersAmong(
            List<Identity> holders,
            Attempt<?> attempt,
            Identity group,
            List<String> formerMembers,
            boolean othersChecked)
            throws RepositoryException {
        View view = attempt.view;
        Evidence evidence = attempt.evidence();
        List<String> strangers = new ArrayList<>();
        if (view.policy.acceptsGainOf(group.id())) {
            return strangers;
        }
        if (holders.size() > Twins.MAX_HOLDERS && !othersChecked) {
            return List.of("more holders than can be checked at once");
        }
        Set<String> admitted = Set.copyOf(formerMembers);
        for (Identity holder : holders) {
            boolean hadIt = othersChecked || admitted.contains(holder.id());
            boolean mayHaveIt = hadIt && !evidence.isRevoked(holder, group.id());
            if (!mayHaveIt && strangers.size() < STRANGERS_NAMED && view.lacks(holder, group)) {
                strangers.add(holder.id());
            }
        }
        return strangers;
    }
}
