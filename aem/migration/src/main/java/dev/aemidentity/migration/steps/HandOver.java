package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.NextLogin;
import dev.aemidentity.migration.reading.OtherNames;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;

/**
 * Sets the timestamps that this run put in the future back to the past, so that the IdP syncs the user at the next
 * login.
 */
public final class HandOver implements Step<HandOver.Item> {

    /**
     * @param asserted the names that the IdP would assert, according to its export; null without an export
     * @param assumed in a dry run, the groups that the planned links would give
     * @param accepted whether the operator accepts any difference for this user
     */
    public record Item(String user, List<String> asserted, List<String> assumed, boolean accepted) {
        public Item {
            Require.text(user, "user");
            Require.texts(asserted, "asserted");
            assumed = Require.texts(assumed, "assumed");
        }
    }

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        NextLogin nextLogin = new NextLogin(view);
        OtherNames otherNames = new OtherNames(view, attempt.evidence());
        Set<String> accepted = view.acceptedGains();
        List<Identity> users = new ArrayList<>();
        attempt.expectUsers(Item::user);
        for (var item : attempt) {
            Identity user = view.findUser(item.value.user());
            if (user == null || !isDue(attempt, item.value, user.state())) {
                boolean isHeldBack =
                        user != null && ExternalState.isAhead(user.state().lastSynced());
                item.report(isHeldBack ? "stamped-since" : "unchanged");
            } else if (item.value.asserted() == null
                    ? showsNoOtherName(view, item, user, otherNames)
                    : keepsAccess(
                            view, item, nextLogin.of(user, item.value.asserted(), item.value.assumed()), accepted)) {
                users.add(user);
                item.changed();
            }
        }
        for (Identity user : users) {
            ExternalState state = user.state();
            String past = attempt.batch.handoverStamp();
            // Oak looks only at rep:lastSynced. If the Java service wrote rep:lastDynamicSync, that value stays, so
            // that the run does not mistake the user for one that only the run has written to.
            String dynamic = state.isStamped(attempt.batch.stamp()) ? past : state.lastDynamicSync();
            view.directory.write(user, new ExternalState(state.externalId(), state.names(), past, dynamic));
        }
    }

    /** Only an export can show that the IdP also asserts what the Java service has granted. */
    private static boolean isDue(Attempt<Item> attempt, Item item, ExternalState state) {
        return state.isStamped(attempt.batch.stamp()) || item.asserted() != null && state.isStampedByService();
    }

    private static boolean showsNoOtherName(View view, Attempt<Item>.Item item, Identity user, OtherNames otherNames)
            throws RepositoryException {
        for (String name : user.state().heldNames()) {
            Identity group = view.groupOfTwin(name);
            String other = otherNames.of(group);
            if (other != null && !user.state().holds(other)) {
                item.reportDetail("idp-spells-otherwise", group.id() + " as " + other);
                return false;
            }
        }
        return true;
    }

    /** The groups that the operator accepts may be lost as well as gained. */
    private static boolean keepsAccess(
            View view, Attempt<Item>.Item item, NextLogin.Forecast forecast, Set<String> accepted)
            throws RepositoryException {
        boolean loses = !item.value.accepted() && !accepted.containsAll(forecast.lost());
        boolean gains = !item.value.accepted() && !accepted.containsAll(forecast.gained());
        List<String> lost = idsOf(view, forecast.lost());
        List<String> gained = idsOf(view, forecast.gained());
        if (loses) {
            item.report("idp-would-lose", null, lost);
        }
        if (gains) {
            item.report("idp-would-gain", null, gained);
        }
        if (loses || gains) {
            return false;
        }
        if (!lost.isEmpty() || !gained.isEmpty()) {
            Stream<String> changes = Stream.concat(
                    lost.stream().map("loses "::concat), gained.stream().map("gains "::concat));
            item.report("difference-accepted", null, changes.toList());
        }
        if (!forecast.ending().isEmpty()) {
            item.report("names-end", null, forecast.ending());
        }
        return true;
    }

    private static List<String> idsOf(View view, Set<String> principals) throws RepositoryException {
        List<String> ids = new ArrayList<>();
        for (String principal : principals) {
            ids.add(view.idOf(principal));
        }
        return ids;
    }
}
