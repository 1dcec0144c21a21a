package dev.aemidentity.rules;

import java.util.LinkedHashSet;
import java.util.Set;
import javax.jcr.Node;
import javax.jcr.RepositoryException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Changes that are saved together. A commit refuses to save if the session has lost the changes in the meantime. It
 * also removes the {@link PrincipalCache} of the affected users, so that the change takes effect at once. Begin the
 * commit before the first read.
 */
public final class Commit {

    /** The session was refreshed, so saving it would store only a part of the changes, or none. */
    public static final class Discarded extends RepositoryException {
        private static final long serialVersionUID = 1L;

        private Discarded() {
            super("Oak discarded the changes before they were saved, so none was made; please report it,"
                    + " with the AEM version and any custom principal provider");
        }
    }

    /** An unsaved property of the service user. It is lost whenever the other changes are, and it is never saved. */
    private static final String MARKER = "aemIdentityPending";

    private static final Logger LOG = LoggerFactory.getLogger(Commit.class);

    private final Sessions sessions;
    private final Node marked;
    private final Set<String> userPaths = new LinkedHashSet<>();

    private Commit(Sessions sessions) throws RepositoryException {
        this.sessions = sessions;
        marked = new Directory(sessions.main()).serviceUser().node();
        marked.setProperty(MARKER, true);
    }

    /** Starts from the newest state of the repository, with no unsaved changes. */
    public static Commit begin(Sessions sessions) throws RepositoryException {
        sessions.main().refresh(false);
        return new Commit(sessions);
    }

    /** Says that this commit changes how the user gets their groups. */
    public void affects(Identity user) throws RepositoryException {
        userPaths.add(user.node().getPath());
    }

    public void save() throws RepositoryException {
        // Remove the caches before the save. This commit may remove one form of a membership, and a cache may not have
        // the other form yet.
        PrincipalCache.remove(sessions.second(), userPaths);
        if (!marked.hasProperty(MARKER)) {
            throw new Discarded();
        }
        marked.getProperty(MARKER).remove();
        sessions.main().save();
        try {
            // Remove the caches again after the save. A login in between may have cached the old groups, which would
            // delay a grant or a revocation.
            PrincipalCache.remove(sessions.second(), userPaths);
        } catch (RepositoryException e) {
            LOG.warn("A change is saved, but some users will see it only when their principal cache expires", e);
        }
    }
}
