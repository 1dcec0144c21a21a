package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Sync;
import java.util.ArrayList;
import java.util.List;
import javax.jcr.RepositoryException;

/** Undoes step 2: takes away what this run added to each user, and nothing that others added since. */
public final class RevertUsers implements Step<RevertUsers.Item> {

    /**
     * @param prior the user's state before this run changed it
     * @param groups the groups whose twin's name this run wrote
     * @param unrestored those among them whose stored membership could not be restored
     * @param beforeCutOver whether the run is undone before the end of its cut-over
     */
    public record Item(
            String user, ExternalState prior, List<String> groups, List<String> unrestored, boolean beforeCutOver) {
        public Item {
            Require.text(user, "user");
            Require.present(prior, "prior");
            groups = Require.texts(groups, "groups");
            unrestored = Require.texts(unrestored, "unrestored");
        }
    }

    private record Write(Identity user, ExternalState state) {}

    private final boolean isOnOnePod;

    private RevertUsers(boolean isOnOnePod) {
        this.isOnOnePod = isOnOnePod;
    }

    /**
     * The step of a rollback. With several pods it only overwrites the names, because Data Synchronization may not
     * deliver the removal of a property.
     */
    public static RevertUsers inRun() {
        return new RevertUsers(false);
    }

    /** Removes the remaining properties too, on the pod that gets the request. */
    public static RevertUsers onOnePod() {
        return new RevertUsers(true);
    }

    /** For each name that goes, Oak's index looks at all users of that folder who were changed in the same commit. */
    @Override
    public int itemsPerCommit() {
        return 500;
    }

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        List<Write> writes = new ArrayList<>();
        for (var item : attempt) {
            Identity user = view.findUser(item.value.user());
            ExternalState current = user == null ? ExternalState.LOCAL : user.state();
            if (!current.isExternal() || current.equals(item.value.prior())) {
                item.report(user == null ? "user-gone" : "unchanged");
                continue;
            }
            boolean ours = attempt.batch.hasStamped(current) || current.hasStampsOf(item.value.prior());
            if (!view.idp.provides(current) || !ours && Sync.of(view.idp, current) != Sync.HELD_BACK) {
                item.report("synced-since");
                // Users can fake a sync. That must not let them keep a group from which they were removed.
                List<String> revoked = item.value.beforeCutOver() ? revokedOf(attempt, item, user) : List.of();
                if (!revoked.isEmpty()) {
                    writes.add(new Write(
                            user,
                            current.withoutNames(
                                    revoked.stream().map(view::nameOf).toList())));
                    item.changed();
                }
                continue;
            }
            ExternalState rest = current.withoutNames(removableNames(attempt, item, user));
            ExternalState wanted = reverted(item, rest, ours);
            if (!wanted.equals(current)) {
                writes.add(new Write(user, attempt.batch.severalPods() && !isOnOnePod ? rest : wanted));
                item.changed();
            }
        }
        for (Write write : writes) {
            attempt.write(write.user(), write.state());
        }
    }

    /**
     * A name is removed if the stored membership gives the same access again, or if the stored membership can only be
     * missing because someone revoked it. A name stays if its group is gone, because someone may have moved the twin to
     * a group with another ID.
     */
    private static List<String> removableNames(Attempt<Item> attempt, Attempt<Item>.Item item, Identity user)
            throws RepositoryException {
        View view = attempt.view;
        List<String> removable = new ArrayList<>();
        List<String> kept = new ArrayList<>();
        List<String> revoked = null;
        for (String group : item.value.groups()) {
            String name = view.nameOf(group);
            boolean isReplaced = !user.state().holds(name)
                    || view.isStoredAsExpected(user, group) && !view.twinGivesMore(view.directory.findGroup(group));
            if (!isReplaced && revoked == null) {
                revoked = revokedOf(attempt, item, user);
            }
            if (isReplaced || revoked.contains(group)) {
                removable.add(name);
            } else {
                kept.add(group);
            }
        }
        if (!kept.isEmpty()) {
            item.report("name-kept", null, kept);
        }
        return removable;
    }

    /** Finds and reports the groups whose name the user has, although someone has removed the stored membership. */
    private static List<String> revokedOf(Attempt<Item> attempt, Attempt<Item>.Item item, Identity user)
            throws RepositoryException {
        View view = attempt.view;
        List<String> revoked = new ArrayList<>();
        for (String group : attempt.isDoubtful() ? List.<String>of() : item.value.groups()) {
            boolean isMeant = item.value.unrestored().contains(group) || view.revocations.isGranted(user.id(), group);
            if (user.state().holds(view.nameOf(group))
                    && !isMeant
                    && view.directory.findGroup(group) != null
                    && !view.isStored(user, group)) {
                revoked.add(group);
            }
        }
        if (!revoked.isEmpty()) {
            item.report("name-withdrawn", null, revoked);
        }
        return revoked;
    }

    /** The external ID and the timestamps stay as long as the user has a name that was added after the plan. */
    private static ExternalState reverted(Attempt<Item>.Item item, ExternalState rest, boolean ours) {
        ExternalState prior = item.value.prior();
        if (!prior.heldNames().containsAll(rest.heldNames())) {
            item.report("external-id-kept");
            return rest;
        }
        if (!prior.isExternal()) {
            return prior;
        }
        List<String> names = prior.names() == null ? null : rest.names();
        return ours ? new ExternalState(rest.externalId(), names, prior.lastSynced(), prior.lastDynamicSync()) : rest;
    }
}
