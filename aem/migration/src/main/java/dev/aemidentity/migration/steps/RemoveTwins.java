package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Authorizable;

/** Undoes step 1: unlinks each twin that this run nested and deletes each that it created, unless it is in use. */
public final class RemoveTwins implements Step<RemoveTwins.Item> {

    /** {@code holders} had the twin's name before the run, and so do not count as depending on the twin. */
    public record Item(String group, boolean created, List<String> holders) {
        public Item {
            Require.text(group, "group");
            holders = Require.texts(holders, "holders");
        }
    }

    private record Removal(Identity group, Identity twin, boolean delete) {}

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        List<Removal> removals = new ArrayList<>();
        for (var item : attempt) {
            Identity group = view.directory.findGroup(item.value.group());
            Identity twin = view.twins.find(item.value.group());
            boolean nested = twin != null && group != null && view.directory.isStoredIn(twin, group);
            if (twin == null || !nested && !item.value.created()) {
                item.report(group != null && locksOut(view, item.value, group) ? "twin-kept" : "unchanged");
            } else if (isInUse(view, item.value, twin)
                    || nested && attempt.isDoubtful() && carries(view, twin, group)) {
                item.report("twin-kept");
            } else {
                removals.add(new Removal(nested ? group : null, twin, item.value.created()));
                item.changed();
                for (Identity holder : view.directory.holdersOf(twin.id(), Twins.MAX_HOLDERS)) {
                    attempt.affects(holder);
                }
            }
        }
        for (Removal removal : removals) {
            Authorizable twin = view.directory.authorizable(removal.twin());
            if (removal.group() != null) {
                view.directory.group(removal.group()).removeMember(twin);
            }
            if (removal.delete()) {
                twin.remove();
            }
        }
    }

    /**
     * Whether anyone has the group only through the twin. A migration may have removed that user's stored membership.
     */
    private static boolean carries(View view, Identity twin, Identity group) throws RepositoryException {
        for (Identity holder : view.directory.holdersOf(twin.id(), Twins.MAX_HOLDERS)) {
            Set<String> stored = view.principals.compose(view.directory.storedGroupsOf(holder), ExternalState.LOCAL);
            if (!stored.contains(group.principal())) {
                return true;
            }
        }
        return false;
    }

    /** Whether someone who joined after the run needs the missing twin. It then stays the run's to watch and repair. */
    private static boolean locksOut(View view, Item item, Identity group) throws RepositoryException {
        Set<String> formerHolders = Set.copyOf(item.holders());
        for (Identity holder : view.directory.holdersOf(view.nameOf(group.id()), Twins.MAX_HOLDERS)) {
            if (!formerHolders.contains(holder.id()) && view.lacks(holder, group)) {
                return true;
            }
        }
        return false;
    }

    private static boolean isInUse(View view, Item item, Identity twin) throws RepositoryException {
        Set<String> formerHolders = Set.copyOf(item.holders());
        boolean held = view.directory.holdersOf(twin.id(), formerHolders.size() + 1).stream()
                .anyMatch(holder -> !formerHolders.contains(holder.id()));
        boolean listedElsewhere = item.created()
                && view.directory.storedGroupsOf(twin).stream()
                        .anyMatch(parent -> !parent.id().equals(item.group()));
        return held || listedElsewhere || view.directory.hasStoredMembers(twin);
    }
}
