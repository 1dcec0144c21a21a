package dev.aemidentity.rules;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.jcr.Node;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/**
 * The administrator groups, the groups that may impersonate anyone, the groups nested in those, and their members. They
 * are left alone by default, because a twin would let the IdP appoint more administrators.
 */
public final class Administrators {

    private static final List<String> GROUPS = List.of("administrators", "user-administrators");

    private final Directory directory;
    private final Set<String> ids = new HashSet<>();
    private final Set<String> groupPrincipals = new HashSet<>();

    public Administrators(Directory directory, List<String> impersonators) throws RepositoryException {
        this.directory = directory;
        for (String id : GROUPS) {
            Identity group = directory.findGroup(id);
            if (group != null) {
                collect(group);
            }
        }
        for (String principal : impersonators) {
            // Oak grants a name even if no group has it.
            groupPrincipals.add(principal);
            Authorizable found = directory.session().getUserManager().getAuthorizable(new PrincipalImpl(principal));
            if (found != null) {
                collect(directory.findByPath(found.getPath()));
            }
        }
    }

    public boolean include(Identity identity) {
        return ids.contains(identity.id())
                || identity.state().heldNames().stream().anyMatch(groupPrincipals::contains);
    }

    private void collect(Identity identity) throws RepositoryException {
        if (ids.add(identity.id()) && identity.isGroup()) {
            groupPrincipals.add(identity.principal());
            for (Node node : directory.memberNodesOf(identity)) {
                for (Identity member : directory.membersOn(node)) {
                    collect(member);
                }
            }
        }
    }
}
