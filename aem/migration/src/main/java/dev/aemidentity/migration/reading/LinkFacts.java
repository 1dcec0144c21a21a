package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import javax.jcr.RepositoryException;

/**
 * Describes an IdP group that is linked to a local group, or is about to be. The first five fields are those of
 * {@link TwinFacts}.
 *
 * @param group the ID of the local group, as the repository spells it
 * @param obstacle why the IdP group cannot be linked, as a finding code
 * @param strangers the {@code holders} who lack the group, and would get it at once
 * @param parents the IDs of the groups that have the IdP group as a stored member
 */
public record LinkFacts(
        String twin,
        boolean working,
        List<TwinFacts.Gain> gains,
        boolean locksOut,
        List<String> holders,
        String group,
        String obstacle,
        List<String> strangers,
        List<String> parents)
        implements Inventory.Facts {

    /**
     * {@code parents} are the groups that contained the IdP group before it was linked. What they give is not a gain.
     * With {@code local}, the name is the ID of a local group whose nesting a hand-over has relied on.
     */
    public record Link(String group, String name, List<String> parents, boolean local) {
        public Link {
            Require.text(group, "group");
            Require.text(name, "name");
            parents = Require.texts(parents, "parents");
        }
    }

    public record Request(Policy policy, List<Link> items) {
        public Request {
            Require.present(policy, "policy");
            items = Require.items(items, "items");
        }
    }

    static LinkFacts of(View view, Link link) throws RepositoryException {
        Identity group = view.directory.findGroup(link.group());
        Identity member = link.local() ? view.directory.findGroup(link.name()) : group;
        List<String> none = List.of();
        if (group == null || member == null) {
            return new LinkFacts(
                    "group-gone", false, List.of(), false, none, link.group(), "link-group-unfit", none, none);
        }
        if (link.local()) {
            boolean isIn = view.directory.isStoredIn(member, group);
            return new LinkFacts(
                    isIn ? "nested" : "unnested", isIn, List.of(), !isIn, none, group.id(), null, none, none);
        }
        Twins.Status status = view.links.statusOf(group, link.name());
        boolean isNested = status == Twins.Status.NESTED;
        List<Identity> holders = isNested ? List.of() : view.directory.holdersOf(link.name(), Twins.MAX_HOLDERS);
        view.expect(holders);
        List<String> strangers = new ArrayList<>();
        for (Identity holder : holders) {
            if (view.lacks(holder, group)) {
                strangers.add(holder.id());
            }
        }
        Identity external = view.links.find(link.name());
        return new LinkFacts(
                Json.spell(status),
                isNested && view.principals.throughName(link.name()).containsAll(view.principals.throughGroup(group)),
                isNested
                        ? TwinFacts.gainsThrough(view, link.name(), meantBy(view, link), Twins.MAX_HOLDERS)
                        : List.of(),
                !strangers.isEmpty(),
                idsOf(holders),
                group.id(),
                view.exclusion(group) != null ? "link-group-unfit" : view.links.obstacle(group, link.name()),
                strangers,
                external == null ? List.of() : idsOf(view.directory.storedGroupsOf(external)));
    }

    private static List<Identity> meantBy(View view, Link link) throws RepositoryException {
        List<Identity> meant = new ArrayList<>(view.links.groupsOf(link.name()));
        for (String id : link.parents()) {
            meant.add(view.directory.findGroup(id));
        }
        meant.removeIf(Objects::isNull);
        return meant;
    }

    private static List<String> idsOf(List<Identity> identities) {
        return identities.stream().map(Identity::id).toList();
    }

    @Override
    public int bytes() {
        return Inventory.bytesOf(holders)
                + Inventory.bytesOf(strangers)
                + gains.stream().mapToInt(TwinFacts.Gain::bytes).sum();
    }
}
