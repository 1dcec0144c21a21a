package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Json;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Twins;
import java.util.List;
import javax.jcr.RepositoryException;

/**
 * What a plan and a validation need to know about a group.
 *
 * @param parents the IDs of the groups that have this group as a stored member
 * @param working whether its twin's name gives all that a stored membership gives
 * @param holders the users who have the twin's name although no twin is nested yet
 * @param principal its principal name, if that is not its ID
 * @param managedByIdp set if AEM's SAML handler adds and removes its members at each login
 */
public record GroupFacts(
        String id,
        String exclusion,
        String twin,
        boolean working,
        List<String> parents,
        List<String> holders,
        String principal,
        Boolean managedByIdp)
        implements Inventory.Facts {

    static GroupFacts of(View view, Identity group) throws RepositoryException {
        String exclusion = view.twinObstacle(group);
        if (exclusion == null && group.state().isExternal() && !view.directory.hasStoredMembers(group)) {
            exclusion = "external-group";
        }
        Twins.Status twin = view.twinStatusOf(group);
        List<Identity> holders = exclusion == null && twin != Twins.Status.NESTED
                ? view.directory.holdersOf(view.idp.twinName(group.id()), Twins.MAX_HOLDERS)
                : List.of();
        return new GroupFacts(
                group.id(),
                exclusion,
                Json.spell(twin),
                twin == Twins.Status.NESTED && view.nameReplaces(group),
                ids(view.directory.storedGroupsOf(group)),
                ids(holders),
                group.principal().equals(group.id()) ? null : group.principal(),
                group.node().hasProperty("rep:managedByIdp") ? true : null);
    }

    @Override
    public int bytes() {
        return Inventory.bytesOf(parents) + Inventory.bytesOf(holders);
    }

    private static List<String> ids(List<Identity> identities) {
        return identities.stream().map(Identity::id).toList();
    }
}
