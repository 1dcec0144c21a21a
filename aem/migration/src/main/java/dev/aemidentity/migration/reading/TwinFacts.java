package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Json;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Twins;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import javax.jcr.RepositoryException;

/**
 * What a validation and a repair need to know about the twin of a migrated group. The group may be gone.
 *
 * @param twin a {@link Twins.Status}, or {@code group-gone}
 * @param working whether its name gives all that a stored membership gives
 * @param gains the holders of its name who get more from it than its own group gives
 * @param locksOut whether it is not nested, and a holder of its name lacks the group
 * @param holders if it is not nested, the first {@link Twins#MAX_HOLDERS} holders of its name
 */
public record TwinFacts(String twin, boolean working, List<Gain> gains, boolean locksOut, List<String> holders)
        implements Inventory.Facts {

    /** An empty {@code user} stands for the holders beyond the first {@link Twins#MAX_HOLDERS}, who may gain these. */
    public record Gain(String user, Set<String> principals) {

        /** A validation keeps an object for each principal that a user gains. */
        private static final int BYTES_PER_OBJECT = 64;

        int bytes() {
            return Inventory.bytesOf(principals) + BYTES_PER_OBJECT * (1 + principals.size());
        }
    }

    static TwinFacts of(View view, String groupId) throws RepositoryException {
        Identity group = view.directory.findGroup(groupId);
        String name = view.nameOf(groupId);
        List<Gain> gains = gainsThrough(view, name, group == null ? List.of() : List.of(group), Twins.MAX_HOLDERS);
        if (group == null) {
            return new TwinFacts("group-gone", false, gains, false, List.of());
        }
        Twins.Status status = view.twinStatusOf(group);
        if (status == Twins.Status.NESTED) {
            return new TwinFacts(Json.spell(status), view.nameReplaces(group), gains, false, List.of());
        }
        List<Identity> holders = view.directory.holdersOf(name, Twins.MAX_HOLDERS);
        boolean locksOut = false;
        for (int at = 0; at < holders.size() && !locksOut; at++) {
            locksOut = view.lacks(holders.get(at), group);
        }
        List<String> ids = holders.stream().map(Identity::id).toList();
        return new TwinFacts(Json.spell(status), false, gains, locksOut, ids);
    }

    /** What the holders of a name get from it beyond the groups that it is meant to give. */
    static List<Gain> gainsThrough(View view, String name, List<Identity> meant, int most) throws RepositoryException {
        Set<String> extra = new TreeSet<>(view.principals.throughName(name));
        extra.remove(name);
        extra.removeAll(view.principals.automatic());
        for (Identity group : meant) {
            extra.removeAll(view.principals.throughGroup(group));
        }
        List<Gain> gains = new ArrayList<>();
        if (extra.isEmpty()) {
            return gains;
        }
        List<Identity> holders = view.directory.holdersOf(name, most + 1);
        if (holders.size() > most) {
            gains.add(new Gain("", extra));
            holders = holders.subList(0, most);
        }
        view.expect(holders);
        for (Identity holder : holders) {
            Set<String> gained = new TreeSet<>(extra);
            gained.retainAll(UserFacts.of(view, holder).surplusOrNone());
            if (!gained.isEmpty()) {
                gains.add(new Gain(holder.id(), gained));
            }
        }
        return gains;
    }

    @Override
    public int bytes() {
        return Inventory.bytesOf(holders) + gains.stream().mapToInt(Gain::bytes).sum();
    }
}
