package dev.aemidentity.rules;

import java.util.Collection;
import java.util.List;
import javax.jcr.InvalidItemStateException;
import javax.jcr.Node;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;

/**
 * The node {@code rep:cache}, in which a login keeps a user's groups for 30 seconds on AEM. Oak does not notice when
 * the groups change, and it keeps stored and dynamic groups apart. So a user whose membership moves from one kind to the
 * other can have neither until the cache expires. Removing the node is always safe: the next login writes it again.
 */
final class PrincipalCache {

    private static final String NODE = "rep:cache";

    /** Logins write these nodes all the time, and a short commit seldom collides with one. */
    private static final int USERS_PER_COMMIT = 100;

    private static final int ATTEMPTS = 10;

    private PrincipalCache() {}

    /** Makes Oak work out this user's groups afresh in the node's session. Nothing is saved. */
    static void hide(Node user) throws RepositoryException {
        if (user.hasNode(NODE)) {
            user.getNode(NODE).remove();
        }
    }

    /** Removes the caches of the users at these paths, and saves. The session must have no changes to keep. */
    static void remove(JackrabbitSession session, Collection<String> userPaths) throws RepositoryException {
        for (List<String> some : Slices.of(userPaths, USERS_PER_COMMIT)) {
            removeTogether(session, some);
        }
    }

    private static void removeTogether(JackrabbitSession session, List<String> userPaths) throws RepositoryException {
        for (int attempt = 1; ; attempt++) {
            session.refresh(false);
            for (String user : userPaths) {
                Node cache = session.getNodeOrNull(user + "/" + NODE);
                if (cache != null) {
                    cache.remove();
                }
            }
            try {
                if (session.hasPendingChanges()) {
                    session.save();
                }
                return;
            } catch (InvalidItemStateException loginCameFirst) {
                if (attempt == ATTEMPTS) {
                    throw loginCameFirst;
                }
            }
        }
    }
}
