package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;

/**
 * Finds the groups that the IdP is seen to assert under another name than the twin's. A sync would take those groups
 * away.
 */
public final class OtherNames {

    /** {@code ownStamps} are as for {@link Evidence}. */
    public record Request(Policy policy, String since, List<String> ownStamps, List<String> ids) {
        public Request {
            Require.present(policy, "policy");
            Require.stamp(since);
            ownStamps = Require.texts(ownStamps, "ownStamps");
            ids = Require.texts(ids, "ids");
        }
    }

    private final View view;
    private final Evidence evidence;
    private final Map<String, String> byGroup = new HashMap<>();
    private Map<String, List<String>> nestedNames;

    public OtherNames(View view, Evidence evidence) {
        this.view = view;
        this.evidence = evidence;
    }

    /** The answer of {@link #of} for each group. If time runs out, only the first groups are answered. */
    public static Inventory.Page<String> find(Call call, Request request) throws RepositoryException {
        View view = new View(call, request.policy());
        OtherNames names = new OtherNames(view, new Evidence(view, request.since(), request.ownStamps(), List.of()));
        List<String> answers = new ArrayList<>();
        for (String id : request.ids()) {
            answers.add(names.of(view.directory.findGroup(id)));
            if (!call.hasTime()) {
                break;
            }
        }
        return new Inventory.Page<>(answers, null);
    }

    /** Another name that users have for this group. Null if there is none, or if a synced user has the twin's name. */
    public String of(Identity group) throws RepositoryException {
        if (group == null) {
            return null;
        }
        if (!byGroup.containsKey(group.id())) {
            String held = firstHeld(candidatesFor(group));
            byGroup.put(group.id(), held == null || evidence.isSent(group.id()) ? null : held);
        }
        return byGroup.get(group.id());
    }

    /**
     * The name without the IdP's suffix, the twin's name in other usual letter cases, and the IdP's groups that are
     * nested in the group.
     */
    private Set<String> candidatesFor(Identity group) throws RepositoryException {
        String lower = group.id().toLowerCase(Locale.ROOT);
        String upper = group.id().toUpperCase(Locale.ROOT);
        Set<String> names = new LinkedHashSet<>(List.of(group.principal()));
        Stream.of(lower, upper, upper.substring(0, 1) + lower.substring(1))
                .map(view.idp::twinName)
                .forEach(names::add);
        names.addAll(nestedNames().getOrDefault(group.id(), List.of()));
        names.remove(view.nameOf(group.id()));
        return names;
    }

    /**
     * For each local group, the IdP's groups in it that are neither twins nor links. Reading each local group's members
     * would take too long.
     */
    private Map<String, List<String>> nestedNames() throws RepositoryException {
        if (nestedNames == null) {
            nestedNames = new HashMap<>();
            Walk.page(view.directory, Walk.GROUPS, null, this::note);
        }
        return nestedNames;
    }

    private boolean note(Identity group) throws RepositoryException {
        boolean isTheIdps = view.idp.provides(group.state()) && view.groupOfTwin(group.id()) == null;
        if (isTheIdps && view.links.marksOf(group).isEmpty()) {
            for (Identity parent : view.directory.storedGroupsOf(group)) {
                nestedNames
                        .computeIfAbsent(parent.id(), first -> new ArrayList<>())
                        .add(group.principal());
            }
        }
        return true;
    }

    private String firstHeld(Set<String> names) throws RepositoryException {
        for (String name : names) {
            if (!view.directory.holdersOf(name, 1).isEmpty()) {
                return name;
            }
        }
        return null;
    }
}
