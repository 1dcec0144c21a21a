package dev.aemidentity.rules;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import javax.jcr.RepositoryException;
import javax.jcr.Value;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/**
 * A link is the IdP's own group, such as a GUID, nested in a local group beside its twin. The IdP's group has a
 * property, the mark, that lists those local groups. The mark distinguishes a link from a nesting that someone else has
 * made.
 */
public final class Links {

    private static final String MARK = "aemIdentityLinkedTo";

    private final Directory directory;
    private final Idp idp;
    private final Map<String, List<Identity>> groupsByName = new HashMap<>();

    public Links(Directory directory, Idp idp) {
        this.directory = directory;
        this.idp = idp;
    }

    /** The IdP's group that a login with this name would use, or null. */
    public Identity find(String name) throws RepositoryException {
        Identity found = directory.findGroup(name);
        boolean exact =
                found != null && found.id().equals(name) && found.principal().equals(name);
        return exact && idp.provides(found.state()) ? found : null;
    }

    /** Whether something else has this name, so that a sync would drop it. */
    public boolean collides(String name) throws RepositoryException {
        UserManager users = directory.session().getUserManager();
        return find(name) == null
                && (users.getAuthorizable(name) != null || users.getAuthorizable(new PrincipalImpl(name)) != null);
    }

    public Twins.Status statusOf(Identity group, String name) throws RepositoryException {
        if (find(name) == null) {
            return collides(name) ? Twins.Status.TAKEN : Twins.Status.ABSENT;
        }
        boolean isLinked =
                groupsOf(name).stream().anyMatch(linked -> linked.id().equals(group.id()));
        return isLinked ? Twins.Status.NESTED : Twins.Status.UNNESTED;
    }

    /** Why the name cannot be linked to the group, as a finding code, or null. */
    public String obstacle(Identity group, String name) throws RepositoryException {
        if (collides(name) || name.equalsIgnoreCase(idp.twinName(group.id()))) {
            return "link-collides";
        }
        String other = idp.groupOf(name);
        Identity local = other == null || other.isEmpty() ? null : directory.findGroup(other);
        if (local != null && !local.state().isExternal()) {
            return "link-is-twin";
        }
        if (name.length() >= Twins.INDEX_KEY_LENGTH) {
            return "link-name-too-long";
        }
        return find(name) != null && directory.hasStoredMembers(find(name)) ? "link-has-members" : null;
    }

    /** The local groups that this name is linked to now. */
    public List<Identity> groupsOf(String name) throws RepositoryException {
        if (!groupsByName.containsKey(name)) {
            List<String> marks = marksOf(find(name));
            List<Identity> parents = marks.isEmpty() ? List.of() : directory.storedGroupsOf(find(name));
            groupsByName.put(
                    name,
                    parents.stream()
                            .filter(parent -> marks.contains(parent.id()))
                            .toList());
        }
        return groupsByName.get(name);
    }

    /** The user's names that were linked to this group, whether or not they are still nested in it. */
    public List<String> heldFor(Identity user, String groupId) throws RepositoryException {
        List<String> names = new ArrayList<>();
        for (String name : user.state().heldNames()) {
            if (marksOf(find(name)).contains(groupId)) {
                names.add(name);
            }
        }
        return names;
    }

    /** Whether the user has the twin's name or a linked name, and that name gives all that a stored membership gives. */
    public boolean replaceStored(Identity user, Identity group, Principals principals) throws RepositoryException {
        String own = idp.nameOf(group.id());
        if (user.state().holds(own) && principals.throughName(own).containsAll(principals.throughGroup(group))) {
            return true;
        }
        for (String name : heldFor(user, group.id())) {
            if (principals.throughName(name).containsAll(principals.throughGroup(group))) {
                return true;
            }
        }
        return false;
    }

    /** Creates the IdP's group if it is absent, nests it and marks it, without saving. Call {@link #obstacle} first. */
    public Identity link(Identity group, String name) throws RepositoryException {
        Identity link = find(name);
        if (link == null) {
            link = Twins.create(directory, name, idp.externalId(Objects.requireNonNullElse(idp.groupOf(name), name)));
        }
        Twins.nest(directory, link, group);
        Set<String> marks = new LinkedHashSet<>(marksOf(link));
        marks.add(group.id());
        link.node().setProperty(MARK, marks.toArray(String[]::new));
        return link;
    }

    /** Removes a local group from the link's mark, without saving. */
    public void unmark(Identity link, String groupId) throws RepositoryException {
        String[] rest = marksOf(link).stream().filter(id -> !id.equals(groupId)).toArray(String[]::new);
        link.node().setProperty(MARK, rest.length == 0 ? null : rest);
    }

    public List<String> marksOf(Identity link) throws RepositoryException {
        List<String> marks = new ArrayList<>();
        if (link != null && link.node().hasProperty(MARK)) {
            for (Value id : link.node().getProperty(MARK).getValues()) {
                marks.add(id.getString());
            }
        }
        return marks;
    }
}
