package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Membership;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Stamps;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.jcr.RepositoryException;

/** Finds out from AEM why a migrated membership is gone. Without such evidence, the membership counts as lost. */
public final class Evidence {

    /**
     * @param since when the run was planned; an earlier sync cannot have ended what the run migrated
     * @param ownStamps the timestamps in the past that runs write, which are no sign of a sync
     * @param assertedGroups the groups that the IdP asserts, according to an export that a hand-over was compared with
     */
    public record Request(
            Policy policy, String since, List<String> ownStamps, List<String> assertedGroups, List<Membership> items) {
        public Request {
            Require.present(policy, "policy");
            Require.stamp(since);
            ownStamps = Require.texts(ownStamps, "ownStamps");
            assertedGroups = Require.texts(assertedGroups, "assertedGroups");
            items = Require.items(items, "items");
        }
    }

    private final View view;
    private final String since;
    private final List<String> ownStamps;
    private final Map<String, Boolean> asserted = new HashMap<>();

    public Evidence(View view, String since, List<String> ownStamps, List<String> assertedGroups) {
        assertedGroups.forEach(group -> asserted.put(group, true));
        this.view = view;
        this.since = since;
        this.ownStamps = ownStamps;
    }

    /** The answer of {@link #of} for each item. If time runs out, only the first items are answered. */
    public static Inventory.Page<String> find(Call call, Request request) throws RepositoryException {
        View view = new View(call, request.policy());
        Evidence evidence = new Evidence(view, request.since(), request.ownStamps(), request.assertedGroups());
        List<String> answers = new ArrayList<>();
        for (Membership item : request.items()) {
            answers.add(evidence.of(view.findUser(item.user()), item.group()));
            if (!call.hasTime()) {
                break;
            }
        }
        return new Inventory.Page<>(answers, null);
    }

    /** How the membership was ended on purpose, or null if nothing shows that it was. */
    public String of(Identity user, String groupId) throws RepositoryException {
        if (user == null) {
            return "user-gone";
        }
        if (view.directory.findGroup(groupId) == null) {
            return "group-gone";
        }
        if (view.revocations.concern(user.id(), groupId, since)) {
            return "revoked";
        }
        boolean syncedSince =
                isSynced(user.state()) && Stamps.isAfter(user.state().lastDynamicSync(), since);
        boolean dropped = syncedSince && !view.holdsNameFor(user, groupId);
        return dropped && isAssertedByIdp(groupId) ? "revoked-by-idp" : null;
    }

    /**
     * A sync also drops every group that the IdP does not know. If a sync has kept the group for some user, the IdP
     * knows it.
     */
    public boolean isAssertedByIdp(String groupId) throws RepositoryException {
        if (!asserted.containsKey(groupId)) {
            List<Identity> holders = view.directory.holdersOf(view.nameOf(groupId), Twins.MAX_HOLDERS);
            asserted.put(groupId, holders.stream().anyMatch(holder -> isSynced(holder.state())));
        }
        return asserted.get(groupId);
    }

    private boolean isSynced(ExternalState state) {
        String time = state.lastDynamicSync();
        return view.idp.provides(state)
                && time != null
                && !ExternalState.isAhead(time)
                && !Stamps.same(time, since)
                && ownStamps.stream().noneMatch(own -> Stamps.same(time, own));
    }
}
