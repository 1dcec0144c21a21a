package dev.aemidentity.sandbox.directory;

import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.sandbox.BadInput;
import dev.aemidentity.sandbox.idp.Assertion;
import dev.aemidentity.sandbox.idp.IdpLogin;
import dev.aemidentity.sandbox.repository.Logins;
import dev.aemidentity.sandbox.repository.SlingRepositoryManager;
import dev.aemidentity.sandbox.repository.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.jcr.InvalidItemStateException;
import javax.jcr.LoginException;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.Repository;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import javax.jcr.nodetype.ConstraintViolationException;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.AuthorizableExistsException;
import org.apache.jackrabbit.oak.spi.query.QueryIndexProvider;
import org.apache.jackrabbit.oak.spi.security.SecurityProvider;
import org.apache.jackrabbit.oak.spi.state.NodeStore;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** The sandbox's users, groups and content, as the control routes see them. */
@Component(service = Directory.class, immediate = true)
public final class Directory {
    private static final int ATTEMPTS = 20;

    private interface Change {
        void make(JackrabbitSession session) throws RepositoryException;
    }

    private final Logins logins;
    private final IdpLogin idp;

    @Reference
    private NodeStore nodes;

    @Reference
    private SecurityProvider security;

    @Reference
    private volatile List<QueryIndexProvider> indexes;

    @Activate
    public Directory(@Reference(target = SlingRepositoryManager.OAK) Repository oak, BundleContext context) {
        idp = new IdpLogin(context, oak);
        logins = new Logins(oak);
    }

    public void load(JsonNode file) throws RepositoryException {
        change(session -> {
            new LoadCheck(session.getUserManager()).check(file);
            new Loader(session).load(file);
        });
    }

    public void generate(JsonNode request, Consumer<Object> progress) throws RepositoryException {
        Generator.Shape shape = new Generator.Shape(
                request.path("users").asInt(),
                request.path("groups").asInt(),
                request.path("groupsPerUser").asInt(3),
                request.path("nesting").asInt(1),
                request.path("oneFolder").asBoolean());
        change(session -> new Generator(session, progress)
                .generate(shape, request.path("seed").asLong()));
    }

    public void dump(JsonNode request, Consumer<Object> lines) throws RepositoryException {
        try (Snapshot snapshot = new Snapshot(nodes, security, indexes)) {
            Session session = snapshot.logins().asSystem();
            try {
                Dump dump = new Dump(
                        session,
                        snapshot.logins(),
                        request.path("raw").asBoolean(),
                        Math.max(1, request.path("loginEvery").asInt()));
                dump.writeUsers(lines);
                if (!request.path("usersOnly").asBoolean()) {
                    dump.writeGroups(lines);
                }
            } finally {
                session.logout();
            }
        }
    }

    /**
     * Logs in through Oak's external login module, as if hours had passed. Returns the principals and the readable
     * paths.
     */
    public Map<String, List<String>> logIn(JsonNode request) throws RepositoryException {
        Assertion assertion = Assertion.of(request);
        List<String> paths = new ArrayList<>();
        change(session -> {
            paths.clear();
            paths.addAll(new Grants(session).allPaths());
            Authorizable user = session.getUserManager().getAuthorizable(assertion.userId());
            // Hours later, the principal cache would have expired too.
            if (user != null && session.nodeExists(user.getPath() + "/rep:cache")) {
                session.removeItem(user.getPath() + "/rep:cache");
            }
        });
        Session login = idp.logIn(assertion);
        try {
            return Map.of("principals", Dump.readPrincipalNames(login), "readable", Dump.findReadable(login, paths));
        } finally {
            login.logout();
        }
    }

    /** Whether the user can read the path, with the principal cache in use. False also for a user who cannot log in. */
    public boolean readAs(JsonNode request) throws RepositoryException {
        Session session;
        try {
            session = logins.asUser(request.path("userId").asText());
        } catch (LoginException e) {
            return false;
        }
        try {
            return session.nodeExists(request.path("path").asText());
        } finally {
            session.logout();
        }
    }

    public void remove(JsonNode request) throws RepositoryException {
        change(session -> {
            for (JsonNode id : request.path("ids")) {
                Authorizable identity = session.getUserManager().getAuthorizable(id.asText());
                if (identity == null) {
                    throw new BadInput("There is no user or group %s to remove; check the ID.", id);
                }
                identity.remove();
            }
        });
    }

    public void dropLedger() throws RepositoryException {
        change(session -> {
            for (NodeIterator children = session.getNode("/var/aem-identity").getNodes(); children.hasNext(); ) {
                Node child = children.nextNode();
                if (!child.isNodeType("rep:Policy")) {
                    child.remove();
                }
            }
        });
    }

    /** Every change can be repeated, so one that collides with a running migration simply starts again. */
    private void change(Change change) throws RepositoryException {
        for (int attempt = 1; ; attempt++) {
            JackrabbitSession session = logins.asSystem();
            try {
                change.make(session);
                session.save();
                return;
            } catch (ConstraintViolationException | AuthorizableExistsException e) {
                throw new BadInput("Oak refused the change (%s); correct the input.", e.getMessage());
            } catch (InvalidItemStateException conflict) {
                if (attempt == ATTEMPTS) {
                    throw conflict;
                }
            } finally {
                session.logout();
            }
        }
    }
}
