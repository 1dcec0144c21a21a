package dev.aemidentity.sandbox.directory;

import com.fasterxml.jackson.databind.JsonNode;
import java.security.Principal;
import java.util.UUID;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.Authorizable;

/** Sets the {@code reads} and {@code closedReads} of a directory file on a pod that may not have the groups yet. */
public final class PublishedContent {
    private PublishedContent() {}

    public static void load(JackrabbitSession session, JsonNode file) throws RepositoryException {
        Grants grants = new Grants(session);
        for (JsonNode entry : file.path("groups")) {
            Authorizable group =
                    session.getUserManager().getAuthorizable(entry.get("id").asText());
            Principal principal = group == null ? Loader.principal(entry) : group.getPrincipal();
            if (entry.has("reads")) {
                grants.setReads(principal, Loader.texts(entry.get("reads")));
            }
            if (entry.has("closedReads")) {
                close(session, grants, principal, entry.get("closedReads"));
            }
        }
    }

    /** A closed user group accepts only a saved principal, so a missing group is created temporarily. */
    private static void close(JackrabbitSession session, Grants grants, Principal principal, JsonNode paths)
            throws RepositoryException {
        Authorizable standIn = session.getPrincipalManager().hasPrincipal(principal.getName())
                ? null
                : session.getUserManager().createGroup(UUID.randomUUID().toString(), principal, null);
        session.save();
        try {
            grants.setClosedReads(principal, Loader.texts(paths));
        } finally {
            if (standIn != null) {
                standIn.remove();
                session.save();
            }
        }
    }
}
