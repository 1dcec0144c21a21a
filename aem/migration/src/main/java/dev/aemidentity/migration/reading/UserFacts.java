package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Json;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Sync;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.RepositoryException;

/**
 * What a plan and a validation need to know about a user. An optional list that is empty is null.
 *
 * @param detail what the finding for the exclusion should name: another IdP, or another account
 * @param sync a {@link Sync}
 * @param revoked the groups that the service has revoked, although the user has a name for them
 * @param externalGroups those of the {@code groups} that are the IdP's own
 * @param groups the IDs of the groups in which this user is a stored member
 * @param ineffective the existing groups that the user lacks, although the user has their twin's name
 * @param linked the groups that the user has through a link
 * @param surplus the principals that are explained neither by a stored membership nor by a twin's own group
 * @param automatic those of the {@code surplus} that come from no name, as the handler's {@code autoMembership} does
 */
public record UserFacts(
        String id,
        String exclusion,
        String detail,
        ExternalState state,
        String sync,
        List<String> revoked,
        Boolean hasPassword,
        List<String> groups,
        List<String> externalGroups,
        Set<String> principals,
        List<String> ineffective,
        List<String> linked,
        List<String> surplus,
        List<String> automatic,
        List<String> readable)
        implements Inventory.Facts {

    static UserFacts of(View view, Identity user) throws RepositoryException {
        return of(view, user, Map.of());
    }

    /** @param takenIds the answer of {@link TakenExternalIds} */
    static UserFacts of(View view, Identity user, Map<String, String> takenIds) throws RepositoryException {
        List<Identity> stored = view.storedGroupsOf(user);
        Set<String> principals = view.principalsOf(user, stored);
        Set<String> surplus = new HashSet<>(principals);
        surplus.removeAll(view.principals.compose(stored, ExternalState.LOCAL));
        List<String> ineffective = new ArrayList<>();
        List<String> linked = new ArrayList<>();
        List<String> named = new ArrayList<>();
        for (String name : user.state().heldNames()) {
            surplus.remove(name);
            for (Identity group : view.links.groupsOf(name)) {
                named.add(group.id());
                surplus.removeAll(view.principals.throughGroup(group));
                if (principals.contains(group.principal())) {
                    linked.add(group.id());
                }
            }
            Identity group = view.groupOfTwin(name);
            if (group != null) {
                named.add(group.id());
                surplus.removeAll(view.principals.throughGroup(group));
                if (!principals.contains(group.principal())) {
                    ineffective.add(view.idp.groupOf(name));
                }
            }
        }
        List<String> revoked = new ArrayList<>();
        for (String group : named) {
            if (view.revocations.include(user.id(), group)) {
                revoked.add(group);
            }
        }
        Set<String> automatic = new HashSet<>(surplus);
        for (String name : surplus.isEmpty() ? List.<String>of() : user.state().heldNames()) {
            for (String principal : view.principals.throughName(name)) {
                if (!view.principals.automatic().contains(principal)) {
                    automatic.remove(principal);
                }
            }
        }
        String exclusion = view.exclusion(user);
        String otherAccount = takenIds.get(view.idp.externalId(user.id()));
        boolean isDuplicate = exclusion == null && otherAccount != null;
        return new UserFacts(
                user.id(),
                isDuplicate ? "external-id-taken" : exclusion,
                isDuplicate
                        ? otherAccount
                        : "other-idp".equals(exclusion) ? user.state().provider() : null,
                user.state(),
                Json.spell(Sync.of(view.idp, user.state())),
                orNull(revoked),
                user.node().hasProperty("rep:password") ? true : null,
                stored.stream().map(Identity::id).toList(),
                orNull(view.externalAmong(stored)),
                principals,
                orNull(ineffective),
                orNull(linked),
                orNull(surplus),
                orNull(automatic),
                orNull(AccessCheck.readable(view, user, principals)));
    }

    List<String> surplusOrNone() {
        return surplus == null ? List.of() : surplus;
    }

    @Override
    public int bytes() {
        return Inventory.bytesOf(groups) + Inventory.bytesOf(principals) + Inventory.bytesOf(state.heldNames());
    }

    private static List<String> orNull(Collection<String> values) {
        return values.isEmpty() ? null : List.copyOf(values);
    }
}
