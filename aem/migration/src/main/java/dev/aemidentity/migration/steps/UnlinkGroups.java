package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.jcr.RepositoryException;

/** Undoes {@link LinkGroups}, unless a sync has since given someone the name. */
public final class UnlinkGroups implements Step<UnlinkGroups.Item> {

    /**
     * @param work what the run did: {@code created} the IdP's group, {@code nested} it, or only {@code marked} it
     * @param holders the users who had the name before, and so do not depend on the link
     * @param needed whether another run has handed over users who may depend on it at their next sync
     */
    public record Item(String group, String name, String work, List<String> holders, boolean needed) {
        public Item {
            Require.text(group, "group");
            Require.text(name, "name");
            Require.text(work, "work");
            holders = Require.texts(holders, "holders");
        }
    }

    private record Removal(Item item, Identity external, Identity group) {}

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        List<Removal> removals = new ArrayList<>();
        for (var item : attempt) {
            Identity external = view.links.find(item.value.name());
            if (!view.links.marksOf(external).contains(item.value.group())) {
                item.report("unchanged");
                continue;
            }
            Set<String> former = Set.copyOf(item.value.holders());
            List<Identity> holders = view.directory.holdersOf(external.id(), former.size() + 1);
            boolean isHeld = !holders.stream().map(Identity::id).allMatch(former::contains);
            if (item.value.needed() || isHeld && !item.value.work().equals("marked")) {
                item.reportDetail("link-kept", external.id());
                continue;
            }
            for (Identity holder : holders) {
                attempt.affects(holder);
            }
            removals.add(new Removal(item.value, external, view.directory.findGroup(item.value.group())));
            item.changed();
        }
        for (Removal removal : removals) {
            view.links.unmark(removal.external(), removal.item().group());
            if (removal.group() != null && !removal.item().work().equals("marked")) {
                view.directory.group(removal.group()).removeMember(view.directory.authorizable(removal.external()));
            }
        }
        for (Removal removal : removals) {
            boolean isOurs = removal.item().work().equals("created")
                    && removal.item().holders().isEmpty();
            if (isOurs && view.directory.storedGroupsOf(removal.external()).isEmpty()) {
                view.directory.authorizable(removal.external()).remove();
            }
        }
    }
}
