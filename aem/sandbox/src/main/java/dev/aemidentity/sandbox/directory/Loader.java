package dev.aemidentity.sandbox.directory;

import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.sandbox.BadInput;
import java.security.Principal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.Node;
import javax.jcr.PropertyType;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.Group;
import org.apache.jackrabbit.api.security.user.User;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/** Creates what a directory file names and sets each field that it gives. The caller makes the last save. */
final class Loader {
    /** Each unsaved change slows every lookup, so a large file is saved in parts. A small file is one commit. */
    private static final int STEPS_PER_SAVE = 60;

    private final JackrabbitSession session;
    private final UserManager users;
    private int unsavedSteps;

    Loader(JackrabbitSession session) throws RepositoryException {
        this.session = session;
        this.users = session.getUserManager();
    }

    void load(JsonNode file) throws RepositoryException {
        for (JsonNode entry : file.path("users")) {
            loadUser(entry);
            countSteps(1);
        }
        Grants grants = new Grants(session);
        for (JsonNode entry : file.path("groups")) {
            loadGroup(entry, grants);
            countSteps(1);
        }
        for (JsonNode entry : file.path("groups")) {
            if (entry.has("members")) {
                setMembers((Group) users.getAuthorizable(entry.get("id").asText()), texts(entry.get("members")));
            }
        }
    }

    private void loadUser(JsonNode entry) throws RepositoryException {
        String id = entry.get("id").asText();
        User user = (User) users.getAuthorizable(id);
        if (user == null) {
            user = entry.path("system").asBoolean()
                    ? users.createSystemUser(id, null)
                    : users.createUser(id, null, principal(entry), null);
        }
        if (entry.has("password")) {
            user.changePassword(entry.get("password").asText());
        }
        if (entry.has("disabled") && entry.get("disabled").asBoolean() != user.isDisabled()) {
            user.disable(user.isDisabled() ? null : "Disabled by a directory file");
        }
        setProperties(user, entry);
    }

    private void loadGroup(JsonNode entry, Grants grants) throws RepositoryException {
        String id = entry.get("id").asText();
        Authorizable group = users.getAuthorizable(id);
        if (group == null) {
            group = users.createGroup(id, principal(entry), null);
        }
        setProperties(group, entry);
        if (entry.has("reads")) {
            grants.setReads(group.getPrincipal(), texts(entry.get("reads")));
        }
        if (entry.has("closedReads")) {
            // A closed user group looks its principals up in the index, which has only what is saved.
            session.save();
            grants.setClosedReads(group.getPrincipal(), texts(entry.get("closedReads")));
        }
    }

    private void setProperties(Authorizable identity, JsonNode entry) throws RepositoryException {
        Node node = session.getNode(identity.getPath());
        setProperty(node, entry, "externalId", PropertyType.STRING);
        setProperty(node, entry, "externalPrincipalNames", PropertyType.STRING);
        setProperty(node, entry, "lastSynced", PropertyType.DATE);
        setProperty(node, entry, "lastDynamicSync", PropertyType.DATE);
        if (entry.has("managedByIdp")) {
            node.setProperty(
                    "rep:managedByIdp", entry.get("managedByIdp").asBoolean() ? "true" : null, PropertyType.BOOLEAN);
        }
    }

    private static void setProperty(Node node, JsonNode entry, String field, int type) throws RepositoryException {
        JsonNode value = entry.path(field);
        String name = "rep:" + field;
        if (value.isArray()) {
            node.setProperty(name, texts(value).toArray(String[]::new), type);
        } else if (value.isTextual()) {
            node.setProperty(name, value.asText(), type);
        } else if (value.isNull() && node.hasProperty(name)) {
            node.getProperty(name).remove();
        }
    }

    private void setMembers(Group group, List<String> wanted) throws RepositoryException {
        Map<String, String> missing = new LinkedHashMap<>();
        wanted.forEach(id -> missing.put(LoadCheck.fold(id), id));
        List<String> unwanted = new ArrayList<>();
        for (String id : StoredMembers.readIds(session.getNode(group.getPath()))) {
            if (missing.remove(LoadCheck.fold(id)) == null) {
                unwanted.add(id);
            }
        }
        if (missing.isEmpty() && unwanted.isEmpty()) {
            return;
        }
        countSteps(missing.size() + unwanted.size());
        if (!unwanted.isEmpty()) {
            requireNone(group.removeMembers(unwanted.toArray(String[]::new)), group);
        }
        if (!missing.isEmpty()) {
            requireNone(group.addMembers(missing.values().toArray(String[]::new)), group);
        }
    }

    private static void requireNone(Set<String> refused, Group group) throws RepositoryException {
        if (!refused.isEmpty()) {
            throw new BadInput(
                    "Oak refused \"%s\" as a member of \"%s\"; take it out: no group contains itself,"
                            + " a dynamic group stores no members, and the group everyone neither has nor is a member.",
                    refused.iterator().next(), group.getID());
        }
    }

    private void countSteps(int steps) throws RepositoryException {
        unsavedSteps += steps;
        if (unsavedSteps >= STEPS_PER_SAVE) {
            session.save();
            unsavedSteps = 0;
        }
    }

    static Principal principal(JsonNode entry) {
        return new PrincipalImpl(
                entry.path("principalName").asText(entry.get("id").asText()));
    }

    static List<String> texts(JsonNode array) {
        return array.valueStream().map(JsonNode::asText).toList();
    }
}
