package dev.aemidentity.rules;

import java.security.Principal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.jcr.RepositoryException;
import javax.jcr.nodetype.ConstraintViolationException;
import org.apache.jackrabbit.api.security.user.Group;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/** What counts as a group's twin, when a group may have one, and how one is made. */
public final class Twins {

    /** What is found under the name of a group's twin. */
    public enum Status {
        ABSENT,
        UNNESTED,
        NESTED,
        /** Something that is not exactly the twin. */
        TAKEN
    }

    /** More holders than this cannot be examined within one request. */
    public static final int MAX_HOLDERS = 10_000;

    /** Oak cuts index keys at this length. A longer group ID would have the same key as the ID of its twin. */
    static final int INDEX_KEY_LENGTH = 100;

    private final Directory directory;
    private final Principals principals;
    private final Idp idp;
    private final Map<String, Status> statuses = new HashMap<>();
    private final Map<String, List<String>> parentsOfTwins = new HashMap<>();

    public Twins(Directory directory, Principals principals, Idp idp) {
        this.directory = directory;
        this.principals = principals;
        this.idp = idp;
    }

    public Status statusOf(Identity group) throws RepositoryException {
        Status status = statuses.get(group.id());
        if (status == null) {
            status = look(group);
            statuses.put(group.id(), status);
        }
        return status;
    }

    /** Whether the group's twin is stored in that group, and in no other. */
    public boolean isOnlyIn(Identity group) throws RepositoryException {
        return statusOf(group) == Status.NESTED
                && parentsOfTwins.get(group.id()).size() == 1;
    }

    /**
     * The twin of the group with this ID, or null if nothing is exactly that twin. The group itself may no longer
     * exist.
     */
    public Identity find(String groupId) throws RepositoryException {
        String name = idp.twinName(groupId);
        Identity twin = directory.findGroup(name);
        boolean exact = twin != null
                && twin.id().equals(name)
                && twin.principal().equals(name)
                && isExternalIdOf(groupId, twin.state().externalId());
        return exact ? twin : null;
    }

    /** Why the group cannot have a twin, as a finding code, or null. */
    public String obstacle(Identity group, boolean gainAccepted) throws RepositoryException {
        if (idp.isSuffixOf(group.id())) {
            return "id-has-idp-suffix";
        }
        if (group.id().length() >= INDEX_KEY_LENGTH) {
            return "id-too-long";
        }
        Status status = statusOf(group);
        Identity twin = find(group.id());
        if (status == Status.TAKEN || status == Status.UNNESTED && directory.hasStoredMembers(twin)) {
            return "twin-name-taken";
        }
        if (twin != null && grantsMore(twin, group)) {
            return "twin-grants-more";
        }
        return status != Status.NESTED && !gainAccepted && wouldAdmitSomeone(group) ? "twin-name-held" : null;
    }

    /** Whether the twin is listed in a group that members of its own group do not belong to. */
    public boolean grantsMore(Identity twin, Identity group) throws RepositoryException {
        for (Identity parent : directory.storedGroupsOf(twin)) {
            if (!principals.throughGroup(group).contains(parent.principal())) {
                return true;
            }
        }
        return false;
    }

    /** Creates the twin if it is absent and nests it, without saving. Call {@link #obstacle} first. */
    public Identity nest(Identity group) throws RepositoryException {
        Identity twin = statusOf(group) == Status.ABSENT
                ? create(directory, idp.twinName(group.id()), idp.externalId(group.id()))
                : find(group.id());
        nest(directory, twin, group);
        return twin;
    }

    public static void nest(Directory directory, Identity twin, Identity group) throws RepositoryException {
        // If a group still lists a deleted twin with the same ID, addMember returns false, but the new twin is a member
        // anyway.
        if (!directory.group(group).addMember(directory.authorizable(twin)) && !directory.isStoredIn(twin, group)) {
            throw new ConstraintViolationException("The group does not take its twin as a member.");
        }
    }

    static Identity create(Directory directory, String name, String externalId) throws RepositoryException {
        Group created = directory.session().getUserManager().createGroup(name, new PrincipalImpl(name), null);
        Identity twin = directory.findByPath(created.getPath());
        directory.write(twin, ExternalState.LOCAL.withExternalId(externalId));
        return twin;
    }

    /** A login that creates the twin may build its external ID from the whole name, including the suffix. */
    private boolean isExternalIdOf(String groupId, String externalId) {
        return idp.externalId(groupId).equals(externalId)
                || idp.externalId(idp.twinName(groupId)).equals(externalId);
    }

    private Status look(Identity group) throws RepositoryException {
        Identity twin = find(group.id());
        if (twin != null) {
            List<String> parents =
                    directory.storedGroupsOf(twin).stream().map(Identity::id).toList();
            parentsOfTwins.put(group.id(), parents);
            return parents.contains(group.id()) ? Status.NESTED : Status.UNNESTED;
        }
        String name = idp.twinName(group.id());
        Principal principal = new PrincipalImpl(name);
        UserManager users = directory.session().getUserManager();
        boolean free = users.getAuthorizable(name) == null && users.getAuthorizable(principal) == null;
        return free ? Status.ABSENT : Status.TAKEN;
    }

    private boolean wouldAdmitSomeone(Identity group) throws RepositoryException {
        List<Identity> holders = directory.holdersOf(idp.twinName(group.id()), MAX_HOLDERS + 1);
        if (holders.size() > MAX_HOLDERS) {
            return true;
        }
        for (Identity holder : holders) {
            if (!principals.of(holder).contains(group.principal())) {
                return true;
            }
        }
        return false;
    }
}
