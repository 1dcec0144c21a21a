package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.Evidence;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import javax.jcr.RepositoryException;

/**
 * Undoes step 3: stores a membership again, unless it was ended on purpose or the user has lost it for an unknown
 * reason.
 */
public final class RestoreMembers implements Step<RestoreMembers.Item> {

    /**
     * @param accepted whether the operator has said that a loss of this membership is intended
     * @param evenIfLost whether to restore it although the user has lost the name, and nothing shows why
     * @param verdict the caller's judgement, which replaces the other two: {@code due} to restore it, {@code open} to
     *     restore it only if it plainly still exists, or else the reason not to restore it
     */
    public record Item(String group, String user, boolean accepted, boolean evenIfLost, String verdict) {
        public Item {
            Require.text(group, "group");
            Require.text(user, "user");
        }
    }

    /** The detail of {@code not-restored} when there is no evidence. */
    private static final String UNEXPLAINED = "unexplained";

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        Evidence evidence = attempt.evidence();
        Map<Identity, Map<String, Attempt<Item>.Item>> additions = new LinkedHashMap<>();
        for (var item : attempt) {
            Identity group = view.directory.findGroup(item.value.group());
            Identity user = view.directory.findUser(item.value.user());
            if (group == null || user == null) {
                item.report(group == null ? "group-gone" : "user-gone");
                continue;
            }
            String reason = reasonNotToRestore(view, evidence, item.value, user, group);
            if (reason != null) {
                item.reportDetail("not-restored", reason);
            } else if (view.idp.provides(group.state())) {
                // Oak refuses stored members in a dynamic group.
                item.report("name-kept");
            } else if (additions
                            .computeIfAbsent(group, first -> new HashMap<>())
                            .putIfAbsent(user.id(), item)
                    != null) {
                item.report("unchanged");
            } else {
                attempt.affects(user);
            }
        }
        for (var addition : additions.entrySet()) {
            Identity group = addition.getKey();
            String[] ids = addition.getValue().keySet().toArray(String[]::new);
            Set<String> notAdded = view.directory.group(group).addMembers(ids);
            for (var member : addition.getValue().entrySet()) {
                if (!notAdded.contains(member.getKey())) {
                    member.getValue().changed();
                } else if (view.directory.isStoredIn(view.directory.findUser(member.getKey()), group)) {
                    member.getValue().report("unchanged");
                } else {
                    throw new RepositoryException("The group does not take the member back.");
                }
            }
        }
    }

    private static String reasonNotToRestore(View view, Evidence evidence, Item item, Identity user, Identity group)
            throws RepositoryException {
        // Timestamps can show a sync after the revocation, but only the caller knows whether to believe them.
        boolean isOpen = "open".equals(item.verdict());
        boolean isRevoked =
                isOpen ? view.revocations.include(user.id(), item.group()) : evidence.isRevoked(user, item.group());
        // The operator accepted a loss. That acceptance no longer applies once the name works again.
        boolean exists = view.holdsNameFor(user, item.group()) && (!item.accepted() || view.hasWorkingTwin(group));
        boolean isDue = "due".equals(item.verdict()) && (exists || !view.idp.provides(group.state()));
        if (!isRevoked && (isDue || exists && (isOpen || item.verdict() == null))
                || view.directory.isStoredIn(user, group)) {
            return null;
        }
        if (item.verdict() != null) {
            return isOpen || "due".equals(item.verdict()) ? UNEXPLAINED : item.verdict();
        }
        String ending = item.accepted() ? "accepted" : evidence.of(user, item.group());
        // An external group cannot store the user again. Only a repair helps there, because it gives the name back.
        boolean restoreAnyway = item.evenIfLost() && !view.idp.provides(group.state());
        return ending != null || restoreAnyway ? ending : UNEXPLAINED;
    }
}
