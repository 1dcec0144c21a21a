package dev.aemidentity.sandbox.repository;

import java.security.Principal;
import java.security.PrivilegedActionException;
import java.security.PrivilegedExceptionAction;
import java.util.HashSet;
import java.util.Set;
import javax.jcr.Repository;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import javax.jcr.SimpleCredentials;
import javax.security.auth.Subject;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.oak.api.AuthInfo;
import org.apache.jackrabbit.oak.spi.security.authentication.AuthInfoImpl;
import org.apache.jackrabbit.oak.spi.security.authentication.ImpersonationCredentials;
import org.apache.jackrabbit.oak.spi.security.authentication.SystemSubject;
import org.apache.jackrabbit.oak.spi.security.principal.AdminPrincipal;
import org.apache.jackrabbit.oak.spi.security.principal.SystemUserPrincipal;

/** The ways into Oak that need no password. */
public record Logins(Repository oak) {
    private static final Set<Principal> ADMIN_PRINCIPALS = Set.of((AdminPrincipal) () -> "admin");
    private static final AuthInfo ADMIN = new AuthInfoImpl("admin", null, ADMIN_PRINCIPALS);

    /** Oak's own system session, which may write external identities at every protection level. */
    public JackrabbitSession asSystem() throws RepositoryException {
        return as(SystemSubject.INSTANCE);
    }

    /** A login through all JAAS login modules, which work out the principals. Only the password check is skipped. */
    public Session asUser(String id) throws RepositoryException {
        return oak.login(new ImpersonationCredentials(new SimpleCredentials(id, new char[0]), ADMIN));
    }

    /** A service session that also has a user ID, which FileVault needs. */
    public JackrabbitSession asServiceUser(String id) throws RepositoryException {
        Set<Principal> principals = Set.of((SystemUserPrincipal) () -> id);
        return as(new Subject(true, principals, Set.of(new AuthInfoImpl(id, null, principals)), Set.of()));
    }

    Session asAdmin() throws RepositoryException {
        return as(new Subject(true, ADMIN_PRINCIPALS, Set.of(ADMIN), Set.of()));
    }

    Session asService(Iterable<String> principalNames) throws RepositoryException {
        Set<Principal> principals = new HashSet<>();
        principalNames.forEach(name -> principals.add((SystemUserPrincipal) () -> name));
        return as(new Subject(true, principals, Set.of(), Set.of()));
    }

    private JackrabbitSession as(Subject subject) throws RepositoryException {
        PrivilegedExceptionAction<Session> login = () -> oak.login(null, null);
        try {
            return (JackrabbitSession) Subject.doAs(subject, login);
        } catch (PrivilegedActionException e) {
            throw new RepositoryException(e.getCause());
        }
    }
}
