package dev.aemidentity.sandbox.directory;

import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.sandbox.BadInput;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.User;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/**
 * Finds where a directory file contradicts the repository. It runs before the load, because a load can take several
 * commits.
 */
final class LoadCheck {
    private final UserManager users;
    private final Set<String> knownIds = new HashSet<>();
    private final Set<String> newPrincipalNames = new HashSet<>();

    LoadCheck(UserManager users) {
        this.users = users;
    }

    void check(JsonNode file) throws RepositoryException {
        for (JsonNode user : file.path("users")) {
            checkEntry(user, false);
        }
        for (JsonNode group : file.path("groups")) {
            checkEntry(group, true);
        }
        for (JsonNode group : file.path("groups")) {
            for (JsonNode member : group.path("members")) {
                if (knownIds.add(fold(member.asText())) && users.getAuthorizable(member.asText()) == null) {
                    throw new BadInput(
                            "The group %s lists the unknown member %s; add that user or group, or correct the ID.",
                            group.get("id"), member);
                }
            }
        }
    }

    /** Oak ignores letter case in IDs. */
    static String fold(String id) {
        return id.toLowerCase(Locale.ROOT);
    }

    private void checkEntry(JsonNode entry, boolean group) throws RepositoryException {
        String id = entry.get("id").asText();
        knownIds.add(fold(id));
        Authorizable existing = users.getAuthorizable(id);
        if (existing == null) {
            checkNew(entry);
        } else {
            checkUnchangeable(entry, existing, group);
        }
        if (willHave(entry, "externalPrincipalNames", existing) && !willHave(entry, "externalId", existing)) {
            throw new BadInput(
                    "The user %s would have externalPrincipalNames without an externalId, which Oak refuses;"
                            + " give both, or set both to null.",
                    entry.get("id"));
        }
    }

    private void checkNew(JsonNode entry) throws RepositoryException {
        String name = entry.path("principalName").asText(entry.get("id").asText());
        if (!newPrincipalNames.add(name) || users.getAuthorizable(new PrincipalImpl(name)) != null) {
            throw new BadInput("The principal name of %s is taken; give it another principalName.", entry.get("id"));
        }
    }

    private static void checkUnchangeable(JsonNode entry, Authorizable existing, boolean group)
            throws RepositoryException {
        JsonNode id = entry.get("id");
        if (existing.isGroup() != group) {
            throw new BadInput("%s already exists as a %s; choose another ID.", id, group ? "user" : "group");
        }
        String name = existing.getPrincipal().getName();
        if (!entry.path("principalName").asText(name).equals(name)) {
            throw new BadInput("Oak cannot change the principalName of %s; leave that field out.", id);
        }
        boolean system = existing instanceof User user && user.isSystemUser();
        if (entry.path("system").asBoolean(system) != system) {
            throw new BadInput("Oak cannot change whether %s is a system user; leave that field out.", id);
        }
    }

    private static boolean willHave(JsonNode entry, String field, Authorizable existing) throws RepositoryException {
        return entry.has(field) ? entry.hasNonNull(field) : existing != null && existing.hasProperty("rep:" + field);
    }
}
