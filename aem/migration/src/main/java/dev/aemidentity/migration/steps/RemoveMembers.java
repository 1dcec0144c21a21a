package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Membership;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Slices;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Group;

/** Step 3: removes a stored membership where Oak confirms that the twin's name gives the user the same. */
public final class RemoveMembers implements Step<Membership> {

    /** Oak compares each ID of a call with each member that it passes, which takes quadratic time. */
    private static final int IDS_PER_CALL = 1_000;

    @Override
    public void apply(Attempt<Membership> attempt) throws RepositoryException {
        View view = attempt.view;
        view.requireDynamicGroups();
        Witnesses witnesses = new Witnesses(view);
        Map<Identity, Map<String, Attempt<Membership>.Item>> removals = new LinkedHashMap<>();
        attempt.expectTwins(membership -> List.of(membership.group()));
        for (var item : attempt) {
            Identity group = view.directory.findGroup(item.value.group());
            if (group == null || !view.hasWorkingTwin(group)) {
                item.report(group == null ? "group-gone" : "group-refused");
                continue;
            }
            Identity user = view.directory.findUser(item.value.user());
            String reason = user == null ? "user-gone" : reasonToKeep(view, user, group);
            if (reason != null) {
                item.report(user == null || view.directory.isStoredIn(user, group) ? reason : notStored(attempt));
            } else if (removals.computeIfAbsent(group, first -> new LinkedHashMap<>())
                            .putIfAbsent(user.id(), item)
                    == null) {
                attempt.affects(user);
                witnesses.consider(user, List.of(group.id()), Set.of());
            } else {
                item.report("unchanged");
            }
        }
        for (var removal : removals.entrySet()) {
            List<String> ids = List.copyOf(removal.getValue().keySet());
            Set<String> absent = remove(view.directory.group(removal.getKey()), ids);
            for (String id : ids) {
                if (!absent.contains(id)) {
                    view.revocations.supersede(id, removal.getKey().id(), attempt.batch.handoverStamp());
                }
            }
            removal.getValue().forEach((id, item) -> {
                if (absent.contains(id)) {
                    item.report(notStored(attempt));
                } else {
                    item.changed();
                }
            });
        }
        witnesses.confirm();
    }

    /** Returns the IDs that were not members. */
    private static Set<String> remove(Group group, List<String> ids) throws RepositoryException {
        Set<String> absent = new HashSet<>();
        for (List<String> some : Slices.of(ids, IDS_PER_CALL)) {
            absent.addAll(group.removeMembers(some.toArray(String[]::new)));
        }
        return absent;
    }

    private static String reasonToKeep(View view, Identity user, Identity group) throws RepositoryException {
        String exclusion = view.exclusion(user);
        if (exclusion != null) {
            return exclusion;
        }
        if (view.links.replaceStored(user, group, view.principals)) {
            return null;
        }
        return view.isIdps(user) ? "stays-stored" : "name-missing";
    }

    /**
     * A missing member counts as a revocation only if the ledger has missed no batch. Otherwise this run may have
     * removed the member.
     */
    private static String notStored(Attempt<Membership> attempt) {
        return attempt.isDoubtful() ? "in-doubt" : "not-stored";
    }
}
