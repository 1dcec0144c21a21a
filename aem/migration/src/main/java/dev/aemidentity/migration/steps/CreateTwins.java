package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.List;
import javax.jcr.RepositoryException;

/** Step 1: gives each group its twin, unless someone would gain the group through the twin. */
public final class CreateTwins implements Step<CreateTwins.Item> {

    public record Item(String group) {
        public Item {
            Require.text(group, "group");
        }
    }

    /** Before Oak creates a group, it searches all unsaved changes for the ID. That makes a large commit very slow. */
    @Override
    public int itemsPerCommit() {
        return 50;
    }

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        view.requireDynamicGroups();
        List<Identity> groups = new ArrayList<>();
        for (var item : attempt) {
            Identity group = view.directory.findGroup(item.value.group());
            String obstacle = group == null ? "group-gone" : view.twinObstacle(group);
            if (obstacle != null) {
                item.report(obstacle);
            } else if (view.twinStatusOf(group) == Twins.Status.NESTED) {
                // If the ledger has missed batches, this run may have nested the twin in one of them. Without an
                // outcome, the twin counts as this run's work, so a rollback removes it.
                if (!attempt.isDoubtful()) {
                    item.report("unchanged");
                }
            } else {
                item.report(view.twins.statusOf(group) == Twins.Status.ABSENT ? "twin-created" : "twin-nested");
                item.changed();
                groups.add(group);
            }
        }
        for (Identity group : groups) {
            // Another group may still list a deleted member with the twin's ID. The new twin would become a member of
            // that group.
            if (view.twins.grantsMore(view.twins.nest(group), group)) {
                throw new Attempt.Unsafe("another group already lists the ID of its twin as a member");
            }
        }
    }
}
