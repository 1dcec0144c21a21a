package dev.aemidentity.migration.pods;

import dev.aemidentity.migration.reading.Inventory;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Commit;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Sync;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import javax.jcr.RepositoryException;

/** Answers, for many users and groups at once, whether each is in the expected state on this pod. */
public final class Expectations {

    /** The expectations that are answered from a user's stored groups. */
    private static final Set<String> ABOUT_MEMBERS = Set.of("stored", "unstored", "independent", "member");

    /** {@code dropCaches} also removes the users' principal caches, which the import of a group leaves out of date. */
    public record Request(Policy policy, List<Item> items, boolean dropCaches) {
        public Request {
            Require.present(policy, "policy");
            items = Require.items(items, "items");
        }
    }

    /**
     * What is expected of each of the {@code groups}, or of the {@code user} in each of them. {@code name} is the name
     * of a linked IdP group.
     */
    public record Item(String expect, String user, String name, List<String> groups) {
        public Item {
            Require.text(expect, "expect");
            groups = Require.texts(groups, "groups");
        }
    }

    private interface GroupTest {
        boolean passes(String groupId) throws RepositoryException;
    }

    private final View view;

    private Expectations(View view) {
        this.view = view;
    }

    /** Whether each item is as expected. If time runs out, only the first items are answered. */
    public static Inventory.Page<Boolean> check(Call call, Request request) throws RepositoryException {
        Commit commit = request.dropCaches() ? Commit.begin(call.sessions()) : null;
        View view = new View(call, request.policy());
        view.expectIds(request.items().stream()
                .filter(item -> ABOUT_MEMBERS.contains(item.expect()))
                .map(Item::user)
                .filter(Objects::nonNull)
                .distinct()
                .toList());
        view.expectNames(request.items().stream()
                .filter(item -> item.expect().equals("replaceable"))
                .flatMap(item -> item.groups().stream())
                .map(view::nameOf));
        Expectations expectations = new Expectations(view);
        List<Boolean> answers = new ArrayList<>();
        for (Item item : request.items()) {
            Identity user = item.user() == null ? null : view.findUser(item.user());
            answers.add(expectations.isMet(item, user));
            if (commit != null && user != null) {
                commit.affects(user);
            }
            if (!call.hasTime()) {
                break;
            }
        }
        if (commit != null) {
            commit.save();
        }
        return new Inventory.Page<>(answers, null);
    }

    /**
     * A user who does not exist on this pod has nothing to lose here, and so meets each expectation that protects
     * access.
     */
    private boolean isMet(Item item, Identity user) throws RepositoryException {
        return switch (item.expect()) {
            case "nested" -> all(item, this::isNested);
            case "unnested" -> all(item, group -> !isNested(group));
            case "deleted" -> all(item, group -> view.twins.find(group) == null);
            case "linked" -> all(item, group -> isLinked(Require.text(item.name(), "name"), group));
            case "unlinked" -> all(item, group -> !isLinked(Require.text(item.name(), "name"), group));

            case "named" -> user != null && view.idp.provides(user.state()) && all(item, group -> holds(user, group));
            case "stored" -> user != null && all(item, group -> view.isStored(user, group));

            case "member" -> user != null && all(item, group -> isMember(user, group));

            case "replaceable" -> user == null || all(item, group -> isReplaceable(user, group));
            case "unnamed" -> user == null || all(item, group -> !holds(user, group));
            case "unstored" -> user == null || all(item, group -> !view.isStored(user, group));
            case "independent" -> user == null || all(item, group -> isIndependent(user, group));
            case "handed-over" -> user == null || Sync.of(view.idp, user.state()) != Sync.HELD_BACK;

            default -> throw new Refusal(Code.BAD_REQUEST, "The value of expect is unknown; see docs/http-api.md.");
        };
    }

    private static boolean all(Item item, GroupTest test) throws RepositoryException {
        for (String group : item.groups()) {
            if (!test.passes(group)) {
                return false;
            }
        }
        return true;
    }

    /** Whether the user would lose nothing if the name were removed. */
    private boolean isIndependent(Identity user, String groupId) throws RepositoryException {
        return !holds(user, groupId) || view.isStored(user, groupId) || view.directory.findGroup(groupId) == null;
    }

    private boolean isMember(Identity user, String groupId) throws RepositoryException {
        Identity group = view.directory.findGroup(groupId);
        return group != null && !view.lacks(user, group);
    }

    private boolean isLinked(String name, String groupId) throws RepositoryException {
        Identity group = view.directory.findGroup(groupId);
        return group != null && view.links.statusOf(group, name) == Twins.Status.NESTED;
    }

    private boolean isNested(String groupId) throws RepositoryException {
        Identity group = view.directory.findGroup(groupId);
        return group != null && view.twinStatusOf(group) == Twins.Status.NESTED;
    }

    private boolean isReplaceable(Identity user, String groupId) throws RepositoryException {
        Identity group = view.directory.findGroup(groupId);
        return group != null && view.hasWorkingTwin(group) && view.links.replaceStored(user, group, view.principals);
    }

    private boolean holds(Identity user, String groupId) {
        return user.state().holds(view.nameOf(groupId));
    }
}
