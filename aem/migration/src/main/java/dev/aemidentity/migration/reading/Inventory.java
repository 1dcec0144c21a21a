package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import javax.jcr.RepositoryException;

/** Pages through users or groups, or looks up given ones, and describes each. */
public final class Inventory {

    /**
     * Asks either for the given {@code ids}, or for a page of at most {@code limit} identities {@code after} a cursor.
     * With {@code duplicates}, the answer says whether another account has a user's external ID.
     */
    public record Request(Policy policy, List<String> ids, String after, int limit, boolean duplicates) {
        public Request {
            Require.present(policy, "policy");

            if (ids == null) {
                Require.count(limit, "limit");
            } else {
                Require.texts(ids, "ids");
            }
        }
    }

    /**
     * A look-up by ID has null for each unknown ID. It has fewer items than {@code ids} if it reached the time or size
     * limit.
     */
    public record Page<T>(List<T> items, String next) {}

    public record Paths(List<String> paths) {
        public Paths {
            paths = Require.texts(paths, "paths");
        }
    }

    /** The description of a user or group. */
    interface Facts {
        /** Roughly the memory that an action needs for its lists, which can be long. */
        int bytes();
    }

    /**
     * Ends a page early if users have dozens of principals, so that an action can keep the page in memory. A larger
     * page is quicker, because each request asks Oak about its groups again.
     */
    static final int PAGE_BYTES = 8 * 1024 * 1024;

    /** What an action needs for a name, beside its characters. */
    private static final int BYTES_PER_NAME = 24;

    private interface Describer<K, T> {
        T describe(K key) throws RepositoryException;
    }

    /** Looks at all identities of a page, and then says how to describe each. */
    private interface Preparation<T> {
        Describer<Identity, T> prepare(List<Identity> found) throws RepositoryException;
    }

    private Inventory() {}

    public static Page<UserFacts> users(Call call, Request request) throws RepositoryException {
        View view = new View(call, request.policy());
        if (request.ids() == null) {
            return page(view, request, Walk.USERS, found -> {
                view.expect(found);
                return userDescriber(view, request, found);
            });
        }
        view.expectIds(request.ids());
        Describer<Identity, UserFacts> facts = userDescriber(view, request, view.expected());
        return new Page<>(describe(view, request.ids(), id -> orNull(view.findUser(id), facts)), null);
    }

    public static Page<GroupFacts> groups(Call call, Request request) throws RepositoryException {
        View view = new View(call, request.policy());
        Describer<Identity, GroupFacts> facts = group -> GroupFacts.of(view, group);
        if (request.ids() == null) {
            return page(view, request, Walk.GROUPS, found -> {
                view.expectNames(found.stream().map(group -> view.nameOf(group.id())));
                return facts;
            });
        }
        view.expectNames(request.ids().stream().map(view::nameOf));
        return new Page<>(describe(view, request.ids(), id -> orNull(view.directory.findGroup(id), facts)), null);
    }

    /** The twins of the groups with these {@code ids}. */
    public static Page<TwinFacts> twins(Call call, Request request) throws RepositoryException {
        View view = new View(call, request.policy());
        view.expectNames(Require.present(request.ids(), "ids").stream().map(view::nameOf));
        return new Page<>(describe(view, request.ids(), id -> TwinFacts.of(view, id)), null);
    }

    public static Page<LinkFacts> links(Call call, LinkFacts.Request request) throws RepositoryException {
        View view = new View(call, request.policy());
        return new Page<>(describe(view, request.items(), link -> LinkFacts.of(view, link)), null);
    }

    /** The ID of the user or group at each path. Node names are random, so the path itself does not show the ID. */
    public static Page<String> idsAt(Call call, Paths request) throws RepositoryException {
        Directory directory = new Directory(call.session());
        List<String> ids = new ArrayList<>();
        for (String path : request.paths()) {
            Identity identity = directory.findByPath(path);
            ids.add(identity == null ? null : identity.id());
        }
        return new Page<>(ids, null);
    }

    private static <T extends Facts> Page<T> page(View view, Request request, String root, Preparation<T> preparation)
            throws RepositoryException {
        boolean groups = root.equals(Walk.GROUPS);
        List<Identity> found = new ArrayList<>();
        String next = Walk.page(view.directory, root, request.after(), identity -> {
            if (identity.isGroup() == groups) {
                found.add(view.directory.remember(identity));
            }
            return found.isEmpty() || found.size() < request.limit() && view.call.hasTimeToLookAhead();
        });
        List<T> items = describe(view, found, preparation.prepare(found));
        return new Page<>(
                items, items.size() == found.size() ? next : Walk.cursorAt(root, found.get(items.size() - 1)));
    }

    private static Describer<Identity, UserFacts> userDescriber(View view, Request request, List<Identity> users)
            throws RepositoryException {
        view.expectNames(users.stream().flatMap(user -> user.state().heldNames().stream()));
        Map<String, String> taken = request.duplicates() ? TakenExternalIds.among(view, users) : Map.of();
        return user -> UserFacts.of(view, user, taken);
    }

    static int bytesOf(Collection<String> names) {
        return names.stream().mapToInt(name -> BYTES_PER_NAME + name.length()).sum();
    }

    private static <T> T orNull(Identity identity, Describer<Identity, T> describer) throws RepositoryException {
        return identity == null ? null : describer.describe(identity);
    }

    /** Describes the first key, and as many more as the time and size limits allow. */
    private static <K, T extends Facts> List<T> describe(View view, List<K> keys, Describer<K, T> describer)
            throws RepositoryException {
        List<T> items = new ArrayList<>();
        int bytes = 0;
        for (K key : keys) {
            T facts = describer.describe(key);
            items.add(facts);
            bytes += facts == null ? 0 : facts.bytes();
            if (bytes >= PAGE_BYTES || !view.call.hasTime()) {
                break;
            }
        }
        return items;
    }
}
