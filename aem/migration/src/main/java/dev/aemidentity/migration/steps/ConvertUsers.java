package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.AccessCheck;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Idp;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.RepositoryException;

/**
 * Step 2: makes users external, and gives them the twin's name for each planned group in which they are still stored.
 */
public final class ConvertUsers implements Step<ConvertUsers.Item> {

    /** {@code expected} is the state that the plan recorded. */
    public record Item(String user, ExternalState expected, List<String> groups) {
        public Item {
            Require.text(user, "user");
            Require.present(expected, "expected");
            groups = Require.texts(groups, "groups");
        }
    }

    private record Write(Identity user, ExternalState state, List<Identity> stored) {}

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        view.requireDynamicGroups();
        Set<String> acceptedGains = view.acceptedGains();
        Witnesses witnesses = new Witnesses(view);
        List<Write> writes = new ArrayList<>();
        attempt.expectUsers(Item::user);
        attempt.expectTwins(Item::groups);
        for (var item : attempt) {
            Identity user = view.findUser(item.value.user());
            String exclusion = user == null ? "user-gone" : view.exclusion(user);
            if (exclusion != null) {
                item.report(exclusion);
                continue;
            }
            boolean writtenBefore = attempt.batch.hasStamped(user.state());
            if (!writtenBefore && !user.state().equals(item.value.expected())) {
                item.report("user-changed", user.state(), null);
            }
            List<Identity> stored = view.storedGroupsOf(user);
            boolean isIdps = !writtenBefore && view.isIdps(user);
            List<String> names = namesFor(view, item, user, isIdps);
            ExternalState wanted = isIdps && names.isEmpty()
                    ? user.state()
                    : isIdps ? user.state().withNames(names) : converted(view.idp, user, names, attempt.batch.stamp());
            Set<String> mayGain = new HashSet<>(acceptedGains);
            mayGain.addAll(names);
            List<String> gains = view.gainsOf(user, wanted).stream()
                    .filter(gain -> !mayGain.contains(gain))
                    .sorted()
                    .toList();
            if (!gains.isEmpty()) {
                item.report("would-gain", null, gains);
            } else if (!view.externalAmong(stored).stream().allMatch(names::contains)) {
                item.report("stored-in-external-group");
            } else if (changesCheckedAccess(view, user, stored, names)) {
                item.report("would-change-access");
            } else if (!wanted.equals(user.state())) {
                witnesses.consider(user, names.isEmpty() ? List.of("") : names, mayGain);
                writes.add(new Write(user, wanted, stored));
                item.changed();
            } else if (!writtenBefore) {
                item.report("unchanged");
            }
        }
        for (Write write : writes) {
            attempt.write(write.user(), write.state());
            for (Identity group : write.stored()) {
                view.revocations.supersede(write.user().id(), group.id(), attempt.batch.handoverStamp());
            }
        }
        witnesses.confirm();
    }

    /** Oak grants any name as a principal without checking it, so only the name of a verified twin is ever written. A user
     * whom the IdP syncs gets only the names of the IdP's own groups, which the IdP has sent. */
    private static List<String> namesFor(View view, Attempt<Item>.Item item, Identity user, boolean isIdps)
            throws RepositoryException {
        Map<String, Identity> storedById = new HashMap<>();
        view.storedGroupsOf(user).forEach(group -> storedById.put(group.id(), group));
        List<String> names = new ArrayList<>();
        List<String> left = new ArrayList<>();
        List<String> twinless = new ArrayList<>();
        List<String> unsent = new ArrayList<>();
        for (String id : item.value.groups()) {
            Identity group = storedById.get(id);
            if (group == null) {
                left.add(id);
            } else if (isIdps
                    && !view.idp.provides(group.state())
                    && !user.state().holds(view.nameOf(id))) {
                unsent.add(id);
            } else if (view.hasWorkingTwin(group)) {
                names.add(view.nameOf(id));
            } else {
                twinless.add(id);
            }
        }
        if (!left.isEmpty()) {
            item.report("left-group", null, left);
        }
        if (!twinless.isEmpty()) {
            item.report("name-withheld", null, twinless);
        }
        if (!unsent.isEmpty()) {
            item.report("belongs-to-idp", null, unsent);
        }
        return names;
    }

    private static ExternalState converted(Idp idp, Identity user, List<String> names, String stamp) {
        ExternalState current = user.state();
        ExternalState wanted = current.withNames(names);
        if (!current.isExternal()) {
            wanted = wanted.withExternalId(idp.externalId(user.id()));
        }
        // Names that the user already has will soon be the only membership. So they need the timestamps, just as new
        // names do.
        boolean exposed =
                !names.isEmpty() && ExternalState.isAhead(stamp) && !ExternalState.isAhead(current.lastSynced());
        return exposed || !wanted.equals(current) ? wanted.withStamp(stamp) : current;
    }

    /** A twin's own principal is new to the user, and an old access control entry may happen to name it. */
    private static boolean changesCheckedAccess(View view, Identity user, List<Identity> stored, List<String> names)
            throws RepositoryException {
        if (view.policy.checkPaths().isEmpty()) {
            return false;
        }
        Set<String> principals = view.principalsOf(user, stored);
        List<String> before = AccessCheck.readable(view, user, principals);
        principals.addAll(names);
        return !before.equals(AccessCheck.readable(view, user, principals));
    }
}
