package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.Identity;
import java.security.Principal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.jcr.RepositoryException;
import javax.jcr.query.Query;
import javax.jcr.security.AccessControlList;
import javax.jcr.security.AccessControlManager;
import javax.jcr.security.AccessControlPolicy;
import javax.jcr.security.Privilege;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.JackrabbitAccessControlList;
import org.apache.jackrabbit.api.security.JackrabbitAccessControlManager;
import org.apache.jackrabbit.api.security.authorization.PrincipalSetPolicy;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/** Who can read a path, as Oak evaluates it: ACLs and closed user groups together. */
public final class AccessCheck {

    private AccessCheck() {}

    /** Which of the policy's check paths this user could read with these group principals. */
    public static List<String> readable(View view, Identity user, Set<String> groups) throws RepositoryException {
        List<String> paths = view.policy.checkPaths();
        if (paths.isEmpty()) {
            return List.of();
        }
        JackrabbitSession session = view.call.session();
        JackrabbitAccessControlManager access = (JackrabbitAccessControlManager) session.getAccessControlManager();
        Privilege[] read = {access.privilegeFromName(Privilege.JCR_READ)};
        Set<Principal> principals = new HashSet<>(Set.of(new PrincipalImpl(user.principal())));
        groups.forEach(name -> principals.add(new PrincipalImpl(name)));
        List<String> readable = new ArrayList<>();
        for (String path : paths) {
            if (session.nodeExists(path) && access.hasPrivileges(path, principals, read)) {
                readable.add(path);
            }
        }
        return readable;
    }

    /**
     * Whether an ACL or a closed user group names this principal. Only those that the service user may read are
     * checked.
     */
    static boolean isNamedInAPolicy(JackrabbitSession session, String name) throws RepositoryException {
        Authorizable group = session.getUserManager().getAuthorizable(new PrincipalImpl(name));
        if (group == null) {
            // With principal-based authorization, Oak refuses to list the policies of a principal that does not exist.
            Query query = session.getWorkspace()
                    .getQueryManager()
                    .createQuery("SELECT * FROM [rep:ACE] WHERE [rep:principalName] = $name", Query.JCR_SQL2);
            query.bindValue("name", session.getValueFactory().createValue(name));
            return query.execute().getNodes().hasNext();
        }
        JackrabbitAccessControlManager access = (JackrabbitAccessControlManager) session.getAccessControlManager();
        for (AccessControlPolicy policy : access.getEffectivePolicies(Set.of(group.getPrincipal()))) {
            // AEM lets every group read its own node.
            boolean isOwn = policy instanceof JackrabbitAccessControlList list
                    && group.getPath().equals(list.getPath());
            if (!isOwn && (policy instanceof AccessControlList || policy instanceof PrincipalSetPolicy)) {
                return true;
            }
        }
        return false;
    }

    static List<String> uncheckable(JackrabbitSession session, List<String> paths) throws RepositoryException {
        return lacking(session, paths, "jcr:read", "jcr:readAccessControl");
    }

    /** The paths that are missing, or at which the session lacks one of the privileges. */
    static List<String> lacking(JackrabbitSession session, List<String> paths, String... privilegeNames)
            throws RepositoryException {
        AccessControlManager access = session.getAccessControlManager();
        Privilege[] privileges = new Privilege[privilegeNames.length];
        for (int i = 0; i < privileges.length; i++) {
            privileges[i] = access.privilegeFromName(privilegeNames[i]);
        }
        List<String> lacking = new ArrayList<>();
        for (String path : paths) {
            if (!exists(session, path) || !access.hasPrivileges(path, privileges)) {
                lacking.add(path);
            }
        }
        return lacking;
    }

    private static boolean exists(JackrabbitSession session, String path) {
        try {
            return session.nodeExists(path);
        } catch (RepositoryException | IllegalArgumentException malformedPath) {
            return false;
        }
    }
}
