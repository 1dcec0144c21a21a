package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import javax.jcr.RepositoryException;

/** Predicts a user's groups after a sync in which the IdP asserts certain names. Nothing is changed. */
public final class NextLogin {

    /**
     * @param lost the principals that the user would lose
     * @param gained the principals that the user would gain
     * @param ending the IDs of the groups whose twin's name the user would lose, without getting a linked name instead
     */
    public record Forecast(Set<String> lost, Set<String> gained, List<String> ending) {}

    private final View view;
    private final Map<String, Boolean> dropped = new HashMap<>();
    private final Map<String, Boolean> givesRights = new HashMap<>();

    public NextLogin(View view) {
        this.view = view;
    }

    /**
     * @param assumed the groups that the user would get through links that do not exist yet
     * @param migrated the groups for which the user has got a twin's name, even if they have been deleted since
     */
    public Forecast of(Identity user, List<String> asserted, List<String> assumed, List<String> migrated)
            throws RepositoryException {
        List<String> names = new ArrayList<>();
        for (String name : asserted) {
            if (!isDropped(name)) {
                names.add(name);
            }
        }
        ExternalState synced = new ExternalState(user.state().externalId(), names, null, null);
        List<Identity> stored = view.storedGroupsOf(user);
        Set<String> before = view.principalsOf(user, stored);
        Set<String> after =
                view.isComposable() ? view.principals.compose(stored, synced) : view.principals.of(user, synced);
        Set<String> linked = new HashSet<>();
        for (String id : assumed) {
            Identity group = view.directory.findGroup(id);
            if (group != null) {
                after.addAll(view.principals.throughGroup(group));
                linked.add(group.id());
            }
        }
        for (String name : names) {
            view.links.groupsOf(name).forEach(group -> linked.add(group.id()));
        }

        Set<String> lost = new TreeSet<>(before);
        lost.removeAll(after);
        Set<String> gained = new TreeSet<>(after);
        gained.removeAll(before);
        List<String> ending = new ArrayList<>();
        List<String> twins = migrated.stream()
                .filter(id -> !view.nameOf(id).equals(id))
                .map(view::nameOf)
                .toList();
        for (String name : user.state().heldNames()) {
            Identity group = view.groupOfTwin(name);
            if (group != null && !names.contains(name) && !linked.contains(group.id())) {
                ending.add(group.id());
            }
            // The name of a twin or a link matters only for the local group that it gives. Any other name may matter to
            // custom code, so its loss counts.
            if (lost.contains(name)
                    && (group != null
                            || twins.contains(name)
                            || !view.links.groupsOf(name).isEmpty())
                    && !givesRights(name)) {
                lost.remove(name);
            }
        }
        for (String name : names) {
            // An IdP asserts many groups that mean nothing to AEM.
            if (gained.contains(name) && !givesRights(name)) {
                gained.remove(name);
            }
            // If a later run creates this twin, the name gives the user its group, and nothing checks that gain then.
            Identity later = view.groupOfTwin(name);
            if (later != null && view.exclusion(later) == null && !before.contains(later.principal())) {
                gained.add(later.principal());
            }
        }
        return new Forecast(lost, gained, ending);
    }

    /** Oak drops a name that already belongs to a user, to a local group, or to a group in another letter case. */
    private boolean isDropped(String name) throws RepositoryException {
        if (!dropped.containsKey(name)) {
            dropped.put(name, view.links.collides(name));
        }
        return dropped.get(name);
    }

    private boolean givesRights(String name) throws RepositoryException {
        if (!givesRights.containsKey(name)) {
            givesRights.put(name, AccessCheck.isNamedInAPolicy(view.call.session(), name));
        }
        return givesRights.get(name);
    }
}
