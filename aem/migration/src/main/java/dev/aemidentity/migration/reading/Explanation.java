package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Handler;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Principals;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import javax.jcr.RepositoryException;

/**
 * Which groups one user has on this pod, and how the user gets each one.
 *
 * @param idp the IdP that the external ID names
 * @param handler that IdP's sync handler, if one is mapped to it
 */
public record Explanation(
        String id, Boolean disabled, ExternalState state, String idp, Handler handler, List<Way> groups) {

    public record Request(String user) {
        public Request {
            Require.text(user, "user");
        }
    }

    /**
     * @param through {@code stored}, {@code name}, {@code nesting}, {@code automatic}, or {@code other} for a custom
     *     principal provider
     * @param via the name, or the group that is nested in this one
     */
    public record Way(String group, String through, String via) {}

    /** The page has one item, which is null if this pod has no such user. */
    public static Inventory.Page<Explanation> find(Call call, Request request) throws RepositoryException {
        Identity user = new Directory(call.session()).findUser(request.user());
        List<Explanation> items = new ArrayList<>();
        items.add(user == null ? null : of(call, user));
        return new Inventory.Page<>(items, null);
    }

    private static Explanation of(Call call, Identity user) throws RepositoryException {
        String idp = user.state().provider();
        View view = new View(call, Policy.defaults(Objects.requireNonNullElse(idp, "none")));
        Set<String> principals = view.principals.of(user);
        principals.remove(Principals.EVERYONE);
        Set<Way> ways = new LinkedHashSet<>();
        for (Identity group : view.directory.storedGroupsOf(user)) {
            addGroup(view, ways, principals, group, new Way(group.id(), "stored", null));
        }
        for (String name : user.state().heldNames()) {
            Identity external = view.links.find(name);
            List<Identity> parents = external == null ? List.of() : view.directory.storedGroupsOf(external);
            for (Identity group : parents) {
                addGroup(view, ways, principals, group, new Way(group.id(), "name", name));
            }
            if (parents.isEmpty() && principals.contains(name)) {
                ways.add(new Way(view.idOf(name), "name", name));
            }
        }
        Set<String> automatic = user.state().names() == null ? Set.of() : view.principals.automatic();
        for (String principal : new TreeSet<>(principals)) {
            String id = view.idOf(principal);
            if (automatic.contains(principal)) {
                ways.add(new Way(id, "automatic", null));
            } else if (!user.state().holds(principal)
                    && ways.stream().noneMatch(way -> way.group().equals(id))) {
                ways.add(new Way(id, "other", null));
            }
        }
        Handler handler = idp == null ? null : call.platform().handlers().get(idp);
        return new Explanation(user.id(), user.disabled() ? true : null, user.state(), idp, handler, List.copyOf(ways));
    }

    /** Adds a group only if a login really gets that group. */
    private static void addGroup(View view, Set<Way> ways, Set<String> principals, Identity group, Way direct)
            throws RepositoryException {
        for (String principal : new TreeSet<>(view.principals.throughGroup(group))) {
            if (principals.contains(principal)) {
                ways.add(
                        principal.equals(group.principal())
                                ? direct
                                : new Way(view.idOf(principal), "nesting", group.id()));
            }
        }
    }
}
