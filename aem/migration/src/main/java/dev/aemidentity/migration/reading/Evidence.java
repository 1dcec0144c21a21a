package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Revocations;
import dev.aemidentity.rules.Stamps;
import dev.aemidentity.rules.Sync;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;

/** What AEM shows of how a membership was given or ended. The actions judge by these facts. */
public final class Evidence {
    private static final String NEVER = "0001-01-01T00:00:00.000Z";

    /**
     * @param since when the run was planned; an earlier sync cannot have ended what the run migrated. Traces need none
     * @param ownStamps the timestamps in the past that runs write, which are no sign of a sync
     * @param assertedGroups the groups that the IdP asserts, according to an export that a hand-over was compared with
     */
    public record Request(
            Policy policy, String since, List<String> ownStamps, List<String> assertedGroups, List<Item> items) {
        public Request {
            Require.present(policy, "policy");
            since = since == null ? NEVER : Require.stamp(since);
            ownStamps = Require.texts(ownStamps, "ownStamps");
            assertedGroups = Require.texts(assertedGroups, "assertedGroups");
            items = Require.items(items, "items");
        }
    }

    /** {@code names} are the names other than the twin's that give the group. */
    public record Item(String group, String user, List<String> names) {
        public Item {
            Require.text(group, "group");
            Require.text(user, "user");
            names = Require.texts(names, "names");
        }
    }

    /**
     * Times are in milliseconds, and 0 means never.
     *
     * @param has whether the user has the group's principal, in whatever way
     * @param syncedAt when the IdP last synced the user
     * @param hidesSync whether the time of that sync has been overwritten with one ahead
     * @param sentAt the latest sync of any user who has a name of the group
     */
    public record Trace(
            boolean groupGone,
            boolean has,
            long syncedAt,
            boolean hidesSync,
            long sentAt,
            Revocations.Revocation revocation,
            boolean granted) {}

    private interface Question<T> {
        T ask(Evidence evidence, Identity user, Item item) throws RepositoryException;
    }

    private final View view;
    private final long since;
    private final List<String> ownStamps;
    private final List<String> assertedGroups;
    private final Map<String, Long> sentAt = new HashMap<>();

    public Evidence(View view, String since, List<String> ownStamps, List<String> assertedGroups) {
        this.view = view;
        this.since = Stamps.millis(since);
        this.ownStamps = Stream.concat(ownStamps.stream(), Stream.of(since)).toList();
        this.assertedGroups = assertedGroups;
    }

    /** The trace of each item, which is null if there is no such user. */
    public static Inventory.Page<Trace> traces(Call call, Request request) throws RepositoryException {
        return answer(call, request, (evidence, user, item) -> user == null ? null : evidence.traceOf(user, item));
    }

    /** The answer of {@link #of} for each item. */
    public static Inventory.Page<String> find(Call call, Request request) throws RepositoryException {
        return answer(call, request, (evidence, user, item) -> evidence.of(user, item.group()));
    }

    /** If time runs out, only the first items are answered. */
    private static <T> Inventory.Page<T> answer(Call call, Request request, Question<T> question)
            throws RepositoryException {
        View view = new View(call, request.policy());
        Evidence evidence = new Evidence(view, request.since(), request.ownStamps(), request.assertedGroups());
        view.expectIds(request.items().stream().map(Item::user).distinct().toList());
        List<T> answers = new ArrayList<>();
        for (Item item : request.items()) {
            answers.add(question.ask(evidence, view.findUser(item.user()), item));
            if (!call.hasTime()) {
                break;
            }
        }
        return new Inventory.Page<>(answers, null);
    }

    /**
     * How the membership was ended on purpose, or null if AEM alone does not show that it was. A repair asks this again
     * in its commit, because the membership may have been ended since it was judged.
     */
    public String of(Identity user, String groupId) throws RepositoryException {
        if (user == null || view.directory.findGroup(groupId) == null) {
            return user == null ? "user-gone" : "group-gone";
        }
        Revocations.Revocation revocation = view.revocations.find(user.id(), groupId);
        if (revocation != null && (revocation.supersededAt() == null || revocation.supersededAt() > since)) {
            return "revoked";
        }
        boolean dropped = syncedAt(user) > since && !view.holdsNameFor(user, groupId);
        return dropped && (assertedGroups.contains(groupId) || isSent(groupId)) ? "revoked-by-idp" : null;
    }

    /** Whether the service has revoked the membership, and neither a run nor a later sync has given it again. */
    public boolean isRevoked(Identity user, String groupId) throws RepositoryException {
        return view.revocations.include(user.id(), groupId)
                && !(syncedAt(user) > view.revocations.find(user.id(), groupId).at()
                        && view.holdsNameFor(user, groupId));
    }

    public long syncedAt(Identity user) {
        return Sync.lastOf(view.idp, user.state(), ownStamps);
    }

    /** A sync also drops every group that the IdP does not know. If it has kept the group for someone, the IdP knows it. */
    boolean isSent(String groupId) throws RepositoryException {
        return sentAt(view.nameOf(groupId)) > 0;
    }

    private Trace traceOf(Identity user, Item item) throws RepositoryException {
        Identity group = view.directory.findGroup(item.group());
        boolean hidesSync = ExternalState.isAhead(user.state().lastDynamicSync());
        long sent = sentAt(view.nameOf(item.group()));
        for (String name : item.names()) {
            sent = Math.max(sent, sentAt(name));
        }
        return new Trace(
                group == null,
                group != null && !view.lacks(user, group),
                syncedAt(user),
                hidesSync,
                sent,
                view.revocations.find(user.id(), item.group()),
                view.revocations.isGranted(user.id(), item.group()));
    }

    private long sentAt(String name) throws RepositoryException {
        if (!sentAt.containsKey(name)) {
            List<Identity> holders = view.directory.holdersOf(name, Twins.MAX_HOLDERS);
            sentAt.put(name, holders.stream().mapToLong(this::syncedAt).max().orElse(0));
        }
        return sentAt.get(name);
    }
}
