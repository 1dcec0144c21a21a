package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.Nestings;
import dev.aemidentity.migration.reading.NextLogin;
import dev.aemidentity.migration.reading.OtherNames;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Sync;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;

/**
 * Sets the timestamps that this run put in the future back to the past, so that the IdP syncs the user at the next
 * login. It reports each nesting that a user then depends on, once for each commit.
 */
public final class HandOver implements Step<HandOver.Item> {

    /**
     * @param asserted the names that the IdP would assert, according to its export; null without an export
     * @param assumed in a dry run, the groups that the planned links would give
     * @param accepted whether the operator accepts any difference for this user
     * @param stored the groups that have stayed stored, because the user belonged to the IdP already
     * @param migrated the groups that the run has migrated for the user
     */
    public record Item(
            String user,
            List<String> asserted,
            List<String> assumed,
            boolean accepted,
            List<String> stored,
            List<String> migrated) {
        public Item {
            Require.text(user, "user");
            Require.texts(asserted, "asserted");
            assumed = Require.texts(assumed, "assumed");
            stored = Require.texts(stored, "stored");
            migrated = Require.texts(migrated, "migrated");
        }
    }

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        NextLogin nextLogin = new NextLogin(view);
        OtherNames otherNames = new OtherNames(view, attempt.evidence());
        Set<String> accepted = view.acceptedGains();
        Nestings nestings = new Nestings(view);
        Set<Nestings.Nesting> reliedOn = new HashSet<>();
        Map<Identity, ExternalState> writes = new LinkedHashMap<>();
        attempt.expectUsers(Item::user);
        for (var item : attempt) {
            Identity user = view.findUser(item.value.user());
            List<String> asserted = item.value.asserted();
            if (user != null && view.isIdps(user) && !item.value.stored().isEmpty() && asserted != null) {
                writes.put(user, withSentNames(view, item, user));
            } else if (user == null || !isDue(attempt, item.value, user.state())) {
                boolean isHeldBack = user != null && Sync.of(view.idp, user.state()) == Sync.HELD_BACK;
                item.report(isHeldBack ? "stamped-since" : "unchanged");
            } else if (asserted == null
                    ? showsNoOtherName(view, item, user, otherNames)
                    : keepsAccess(
                            view,
                            item,
                            nextLogin.of(user, asserted, item.value.assumed(), item.value.migrated()),
                            accepted)) {
                writes.put(user, user.state().withStamp(attempt.batch.handoverStamp()));
                item.changed();
                for (Nestings.Nesting nesting : nestingsFor(view, nestings, user, asserted)) {
                    if (reliedOn.add(nesting)) {
                        item.report(
                                nesting.local() ? "relies-on-local" : "relies-on",
                                null,
                                List.of(nesting.group(), nesting.member()));
                    }
                }
            }
        }
        for (var write : writes.entrySet()) {
            Identity user = write.getKey();
            view.directory.write(user, write.getValue());
            for (String name :
                    view.isIdps(user) ? List.<String>of() : user.state().heldNames()) {
                view.revocations.forgetGrant(user.id(), name);
            }
        }
    }

    /** Without an export, only the names that a sync has given the user are known to come again. */
    private static List<Nestings.Nesting> nestingsFor(
            View view, Nestings nestings, Identity user, List<String> asserted) throws RepositoryException {
        List<String> groups = new ArrayList<>();
        List<String> others = new ArrayList<>();
        for (String name : user.state().heldNames()) {
            Identity group = view.groupOfTwin(name);
            if (group == null) {
                others.add(name);
            } else if (asserted == null || !asserted.contains(name)) {
                groups.add(group.id());
            }
        }
        return nestings.between(asserted == null ? others : asserted, groups);
    }

    /** Adds the names that the IdP sends for the user's stored groups, so that those memberships can be removed. */
    private static ExternalState withSentNames(View view, Attempt<Item>.Item item, Identity user)
            throws RepositoryException {
        List<String> names = new ArrayList<>();
        Set<String> groups = new TreeSet<>();
        for (String name : item.value.asserted()) {
            List<Identity> given = new ArrayList<>(view.links.groupsOf(name));
            Identity own = view.groupOfTwin(name);
            if (own != null && view.hasWorkingTwin(own)) {
                given.add(own);
            }
            given.removeIf(group -> !item.value.stored().contains(group.id()));
            if (!given.isEmpty()
                    && Set.of(name).containsAll(view.gainsOf(user, user.state().withNames(List.of(name))))) {
                names.add(name);
                given.forEach(group -> groups.add(group.id()));
            }
        }
        // Oak converts a stored membership of the IdP's own groups only for a user who has no names yet.
        if (names.isEmpty() || !view.externalAmong(view.storedGroupsOf(user)).isEmpty()) {
            item.report("unchanged");
            return user.state();
        }
        item.report("names-sent", null, List.copyOf(groups));
        item.changed();
        return user.state().withNames(names);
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
