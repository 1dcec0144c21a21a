package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.Identity;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import javax.jcr.RepositoryException;

/** Finds the nestings through which names give a group, other than those of twins and links. */
public final class Nestings {
    /** {@code member} is stored in {@code group}. It is {@code local}, or else one of the IdP's groups. */
    public record Nesting(String group, String member, boolean local) {}

    private final View view;
    private final Map<String, Map<String, List<Nesting>>> waysByName = new HashMap<>();

    public Nestings(View view) {
        this.view = view;
    }

    /** For each of the groups, the fewest nestings through which one of the names gives it, if one does. */
    public List<Nesting> between(Collection<String> names, Collection<String> groupIds) throws RepositoryException {
        List<Nesting> all = new ArrayList<>();
        for (String group : groupIds) {
            List<Nesting> shortest = null;
            for (String name : names) {
                List<Nesting> way = waysFrom(name).get(group);
                shortest = way != null && (shortest == null || way.size() < shortest.size()) ? way : shortest;
            }
            all.addAll(shortest == null ? List.of() : shortest);
        }
        return all;
    }

    private Map<String, List<Nesting>> waysFrom(String name) throws RepositoryException {
        if (waysByName.containsKey(name)) {
            return waysByName.get(name);
        }
        Map<String, List<Nesting>> ways = new HashMap<>();
        Queue<Identity> unseen = new ArrayDeque<>(view.links.groupsOf(name));
        Identity own = view.groupOfTwin(name);
        Identity first = own != null && view.hasWorkingTwin(own) ? own : own == null ? view.links.find(name) : null;
        if (first != null) {
            unseen.add(first);
        }
        unseen.forEach(group -> ways.put(group.id(), List.of()));
        while (!unseen.isEmpty()) {
            Identity member = unseen.remove();
            for (Identity group : view.directory.storedGroupsOf(member)) {
                List<Nesting> way = new ArrayList<>(ways.get(member.id()));
                way.add(new Nesting(group.id(), member.id(), !view.idp.provides(member.state())));
                if (ways.putIfAbsent(group.id(), way) == null) {
                    unseen.add(group);
                }
            }
        }
        waysByName.put(name, ways);
        return ways;
    }
}
