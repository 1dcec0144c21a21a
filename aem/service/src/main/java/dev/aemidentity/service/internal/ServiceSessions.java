package dev.aemidentity.service.internal;

import dev.aemidentity.rules.Commit;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Idp;
import dev.aemidentity.rules.Principals;
import dev.aemidentity.rules.Sessions;
import javax.jcr.InvalidItemStateException;
import javax.jcr.LoginException;
import javax.jcr.RepositoryException;
import javax.jcr.nodetype.ConstraintViolationException;
import org.apache.sling.jcr.api.SlingRepository;

/** Does each piece of work in service sessions of its own, and makes a change again after a write conflict. */
final class ServiceSessions {

    private static final int ATTEMPTS = 5;

    /** Half of the nodes that AEM lets one query read. */
    private static final int QUERY_LIMIT = 50_000;

    private final SlingRepository repository;

    ServiceSessions(SlingRepository repository) {
        this.repository = repository;
    }

    interface Change<T> {
        T make(Directory directory, Principals principals, Idp idp, Commit commit) throws RepositoryException;
    }

    interface Question<T> {
        T ask(Directory directory, DeclaredMembers members) throws RepositoryException;
    }

    <T> T read(String idpName, Question<T> question) throws RepositoryException {
        Idp idp = idpNamed(idpName);
        try (Sessions sessions = login()) {
            Directory directory = new Directory(sessions.main());
            Principals principals = new Principals(directory, sessions.second(), idp);
            return question.ask(directory, new DeclaredMembers(directory, principals, idp, QUERY_LIMIT));
        }
    }

    private static Idp idpNamed(String name) throws ConstraintViolationException {
        if (name == null || name.isBlank()) {
            throw new ConstraintViolationException(
                    "The IdP name is empty; pass the idp.name of your sync handler mapping.");
        }
        return new Idp(name);
    }

    <T> T save(String idpName, Change<T> change) throws RepositoryException {
        Idp idp = idpNamed(idpName);
        for (int attempt = 1; ; attempt++) {
            try (Sessions sessions = login()) {
                Commit commit = Commit.begin(sessions);
                Directory directory = new Directory(sessions.main());
                T result = change.make(directory, new Principals(directory, sessions.second(), idp), idp, commit);
                commit.save();
                return result;
            } catch (RepositoryException e) {
                if (attempt == ATTEMPTS || !mayBeARace(e)) {
                    throw e;
                }
            }
        }
    }

    private Sessions login() throws RepositoryException {
        try {
            return Sessions.open(repository);
        } catch (LoginException e) {
            throw new LoginException(
                    "ExternalIdentities cannot log in as group-provisioner. It works on the publish tier only;"
                            + " there, deploy the service package with its configuration.",
                    e);
        }
    }

    /** Node names are random, so two sessions that create the same ID at once collide only in Oak's unique index. */
    private static boolean mayBeARace(RepositoryException e) {
        return e instanceof InvalidItemStateException
                || String.valueOf(e.getMessage()).startsWith("OakConstraint0030");
    }
}
