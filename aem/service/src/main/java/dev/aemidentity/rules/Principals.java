package dev.aemidentity.rules;

import java.security.Principal;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import javax.jcr.InvalidItemStateException;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.principal.ItemBasedPrincipal;
import org.apache.jackrabbit.api.security.principal.PrincipalIterator;

/**
 * Asks Oak which principals people have, or would have. Nothing is saved. To learn what a name gives, this class adds
 * the name to the service user, asks Oak, and discards the change. Answers are cached, so make a new instance after
 * each save or refresh.
 *
 * <p>Every question about a user goes to the second of the {@link Sessions}, with the user's cache hidden. So it is
 * answered from the saved memberships, and the changes in the main session stay pending.
 */
public final class Principals {

    /** How Oak treats a name on a user of the IdP. */
    public enum Support {
        NO_SYNC_HANDLER,
        NO_DYNAMIC_GROUPS,
        DYNAMIC_GROUPS
    }

    public static final String EVERYONE = "everyone";

    private final Directory directory;
    private final Directory second;
    private final Idp idp;
    private final Map<String, Set<String>> byGroup = new HashMap<>();
    private final Map<List<String>, Set<String>> byNames = new HashMap<>();
    private Identity probe;

    public Principals(Directory directory, JackrabbitSession secondSession, Idp idp) {
        this.directory = directory;
        this.second = new Directory(secondSession);
        this.idp = idp;
    }

    /** The group principals that a login of this user would get. */
    public Set<String> of(Identity user) throws RepositoryException {
        return of(user, user.state());
    }

    /** The same, if the user had this external state and the memberships that are saved. */
    public Set<String> of(Identity user, ExternalState state) throws RepositoryException {
        // Oak throws when asked about an external ID that it cannot parse, as it does at that user's login.
        return state.isMalformed() ? new HashSet<>() : namesOf(askInSecondSession(user, state));
    }

    /** What membership of a group gives: its own principal and those of the groups it is nested in. */
    public Set<String> throughGroup(Identity group) throws RepositoryException {
        Set<String> principals = byGroup.get(group.id());
        if (principals == null) {
            principals = group.state().isExternal() ? storedAbove(group) : namesOf(ask(directory, group));
            principals.add(group.principal());
            byGroup.put(group.id(), principals);
        }
        return principals;
    }

    /** The principals of a user of the IdP who has this name and no other membership. */
    public Set<String> throughName(String name) throws RepositoryException {
        return throughNames(List.of(name));
    }

    /**
     * Asks Oak about several names in one question. If the answer is the sum of the predictions, {@link #throughName}
     * returns them from now on.
     *
     * @param predictions what each name should give
     */
    public void confirmTogether(Map<String, Set<String>> predictions) throws RepositoryException {
        Set<String> sum = new HashSet<>();
        predictions.values().forEach(sum::addAll);
        if (namesOf(askHolding(List.copyOf(predictions.keySet()))).equals(sum)) {
            predictions.forEach((name, principals) -> byNames.put(List.of(name), principals));
        }
    }

    /** What every user of the IdP has, once they have a list of names: the handler's {@code autoMembership}. */
    public Set<String> automatic() throws RepositoryException {
        return throughNames(List.of());
    }

    /** Whether the name of the group's twin gives everything that a stored membership of the group gives. */
    public boolean nameReplaces(Identity group) throws RepositoryException {
        return throughName(idp.twinName(group.id())).containsAll(throughGroup(group));
    }

    /**
     * The principals of a local user or a user of the IdP, put together from one answer per group and per name. Oak's
     * own providers compute the same union.
     */
    public Set<String> compose(List<Identity> storedGroups, ExternalState state) throws RepositoryException {
        Set<String> principals = new HashSet<>(Set.of(EVERYONE));
        for (Identity group : storedGroups) {
            principals.addAll(throughGroup(group));
        }
        if (state.names() != null) {
            principals.addAll(automatic());
            for (String name : state.names()) {
                principals.addAll(throughName(name));
            }
        }
        return principals;
    }

    /** False if the service user is in a group, because that group's principals would then appear in every answer. */
    public boolean hasCleanProbe() throws RepositoryException {
        return Set.of(EVERYONE).containsAll(of(probe()));
    }

    public Support support() throws RepositoryException {
        String invented = idp.twinName(UUID.randomUUID().toString());
        return askHolding(List.of(invented)).stream()
                .filter(principal -> principal.getName().equals(invented))
                .map(principal ->
                        principal instanceof ItemBasedPrincipal ? Support.DYNAMIC_GROUPS : Support.NO_DYNAMIC_GROUPS)
                .findAny()
                .orElse(Support.NO_SYNC_HANDLER);
    }

    /** Oak's answer for an external group has its automatic groups too, which its stored members do not get. */
    private Set<String> storedAbove(Identity group) throws RepositoryException {
        Set<String> principals = new HashSet<>(Set.of(EVERYONE));
        Queue<Identity> unseen = new ArrayDeque<>(List.of(group));
        while (!unseen.isEmpty()) {
            for (Identity parent : directory.storedGroupsOf(unseen.remove())) {
                if (principals.add(parent.principal())) {
                    unseen.add(parent);
                }
            }
        }
        return principals;
    }

    private Set<String> throughNames(List<String> names) throws RepositoryException {
        Set<String> principals = byNames.get(names);
        if (principals == null) {
            principals = namesOf(askHolding(names));
            byNames.put(names, principals);
        }
        return principals;
    }

    private Set<Principal> askHolding(List<String> names) throws RepositoryException {
        return askInSecondSession(probe(), new ExternalState(idp.externalId(probe().id()), names, null, null));
    }

    private Set<Principal> askInSecondSession(Identity user, ExternalState state) throws RepositoryException {
        second.session().refresh(false);
        try {
            Identity copy = second.findByPath(user.node().getPath());
            if (copy == null) {
                throw new InvalidItemStateException("The user was deleted a moment ago.");
            }
            PrincipalCache.hide(copy.node());
            second.write(copy, state);
            return ask(second, copy);
        } finally {
            second.session().refresh(false);
        }
    }

    /** Oak keeps no cache for a group, so one may be asked about in any session. */
    private static Set<Principal> ask(Directory directory, Identity identity) throws RepositoryException {
        Principal principal = directory.authorizable(identity).getPrincipal();
        PrincipalIterator answer = directory.session().getPrincipalManager().getGroupMembership(principal);
        Set<Principal> principals = new HashSet<>();
        while (answer.hasNext()) {
            principals.add(answer.nextPrincipal());
        }
        return principals;
    }

    private Identity probe() throws RepositoryException {
        if (probe == null) {
            probe = directory.serviceUser();
        }
        return probe;
    }

    private static Set<String> namesOf(Set<Principal> principals) {
        Set<String> names = new HashSet<>();
        principals.forEach(principal -> names.add(principal.getName()));
        return names;
    }
}
