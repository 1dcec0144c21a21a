package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.Evidence;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Sync;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;

/** Gives users back what they have lost of a run's changes, except a membership that was ended on purpose. */
public final class RepairUsers implements Step<RepairUsers.Item> {

    /**
     * @param externalId the user's external ID before the run, if they had one
     * @param lost the groups whose stored membership the run removed
     * @param stored the groups whose name the user gets only if the user is still a stored member
     * @param asStored whether to store the lost memberships, because the run is being rolled back
     * @param handedOver whether the IdP is to sync the user again, if the user has become a local user
     */
    public record Item(
            String user,
            String externalId,
            List<String> lost,
            List<String> stored,
            boolean asStored,
            boolean handedOver) {
        public Item {
            Require.text(user, "user");
            lost = Require.texts(lost, "lost");
            stored = Require.texts(stored, "stored");
        }
    }

    private interface Write {
        void make() throws RepositoryException;
    }

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        Evidence evidence = attempt.evidence();
        Witnesses witnesses = new Witnesses(view);
        List<Write> writes = new ArrayList<>();
        attempt.expectUsers(Item::user);
        for (var item : attempt) {
            Identity user = view.findUser(item.value.user());
            String exclusion = user == null ? "user-gone" : exclusionOf(view, item.value, user);
            if (exclusion != null) {
                item.report(exclusion);
                continue;
            }
            List<Identity> groups = groupsDue(view, evidence, item.value, user);
            // Oak refuses stored members in an external group, so the user gets that group's name back even in a
            // rollback.
            List<Identity> toStore = groups.stream()
                    .filter(group -> item.value.asStored() && !view.idp.provides(group.state()))
                    .toList();
            List<Identity> toName =
                    groups.stream().filter(group -> !toStore.contains(group)).toList();
            Write members = storing(attempt, item, user, toStore);
            Write names = item.value.asStored() && toName.isEmpty()
                    ? null
                    : naming(attempt, item, user, toName, toStore, witnesses);
            if (members != null || names != null) {
                Stream.of(members, names).filter(Objects::nonNull).forEach(writes::add);
                item.changed();
            }
        }
        for (Write write : writes) {
            write.make();
        }
        witnesses.confirm();
    }

    private static String exclusionOf(View view, Item item, Identity user) {
        boolean isOthers =
                item.externalId() != null && !view.idp.provides(ExternalState.LOCAL.withExternalId(item.externalId()));
        return isOthers ? "other-idp" : view.exclusion(user);
    }

    private static List<Identity> groupsDue(View view, Evidence evidence, Item item, Identity user)
            throws RepositoryException {
        List<Identity> groups = new ArrayList<>();
        for (String id : item.lost()) {
            if (evidence.of(user, id) == null) {
                groups.add(view.directory.findGroup(id));
            }
        }
        view.storedGroupsOf(user).stream()
                .filter(group -> item.stored().contains(group.id()))
                .forEach(groups::add);
        return groups;
    }

    private static Write storing(Attempt<Item> attempt, Attempt<Item>.Item item, Identity user, List<Identity> groups)
            throws RepositoryException {
        View view = attempt.view;
        Set<String> stored = Set.copyOf(idsOf(view.storedGroupsOf(user)));
        List<Identity> missing =
                groups.stream().filter(group -> !stored.contains(group.id())).toList();
        if (missing.isEmpty()) {
            return null;
        }
        item.report("user-repaired", null, idsOf(missing));
        return () -> {
            attempt.affects(user);
            for (Identity group : missing) {
                if (!view.directory.group(group).addMembers(user.id()).isEmpty()) {
                    throw new RepositoryException("The group does not take the member back.");
                }
            }
        };
    }

    private static Write naming(
            Attempt<Item> attempt,
            Attempt<Item>.Item item,
            Identity user,
            List<Identity> groups,
            List<Identity> alsoStored,
            Witnesses witnesses)
            throws RepositoryException {
        View view = attempt.view;
        ExternalState current = user.state();
        if (!groups.isEmpty() && view.isIdps(user) && attempt.evidence().syncedAt(user) > 0) {
            item.report("repair-left-to-idp", null, idsOf(groups));
            return null;
        }
        List<Identity> named = new ArrayList<>();
        List<Identity> twinless = new ArrayList<>();
        Set<String> mayGain = view.acceptedGains();
        for (Identity group : groups) {
            if (!current.holds(view.nameOf(group.id()))) {
                // A dry run has not nested the twins that a real repair would have nested by now.
                boolean isAssumed = attempt.batch.dryRun() && view.exclusion(group) == null;
                (isAssumed || view.hasWorkingTwin(group) ? named : twinless).add(group);
                mayGain.add(view.nameOf(group.id()));
                mayGain.addAll(view.principals.throughGroup(group));
            }
        }
        if (!twinless.isEmpty()) {
            item.report("repair-needs-twin", null, idsOf(twinless));
        }
        List<String> names =
                named.stream().map(group -> view.nameOf(group.id())).toList();
        ExternalState wanted = repaired(attempt, item.value, user, names);
        if (wanted.equals(current)) {
            return null;
        }
        Set<String> gains = new HashSet<>(view.gainsOf(user, wanted));
        gains.removeAll(mayGain);
        if (!gains.isEmpty()) {
            item.report("would-gain", null, gains.stream().sorted().toList());
            return null;
        }
        for (Identity group : alsoStored) {
            mayGain.addAll(view.principals.throughGroup(group));
        }
        witnesses.consider(user, names.isEmpty() ? List.of("") : names, mayGain);
        item.report("user-repaired", null, idsOf(named));
        return () -> attempt.write(user, wanted);
    }

    private static ExternalState repaired(Attempt<Item> attempt, Item item, Identity user, List<String> names) {
        ExternalState current = user.state();
        ExternalState wanted = current.withNames(names);
        if (!current.isExternal()) {
            wanted = wanted.withExternalId(
                    Objects.requireNonNullElse(item.externalId(), attempt.view.idp.externalId(user.id())));
        }
        // Timestamps stay as they are. A later run recognises its users by them, and a hand-over only goes forward.
        boolean needsStamp = Sync.of(attempt.view.idp, current) == Sync.NONE && !wanted.equals(current);
        return needsStamp
                ? wanted.withStamp(item.handedOver() ? attempt.batch.handoverStamp() : attempt.batch.stamp())
                : wanted;
    }

    private static List<String> idsOf(List<Identity> groups) {
        return groups.stream().map(Identity::id).toList();
    }
}
