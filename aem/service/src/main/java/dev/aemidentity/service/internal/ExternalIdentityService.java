package dev.aemidentity.service.internal;

import dev.aemidentity.rules.Administrators;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Idp;
import dev.aemidentity.rules.Links;
import dev.aemidentity.rules.OsgiServices;
import dev.aemidentity.rules.Principals;
import dev.aemidentity.rules.Revocations;
import dev.aemidentity.rules.Sync;
import dev.aemidentity.rules.Twins;
import dev.aemidentity.service.ExternalIdentities;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.jcr.RepositoryException;
import javax.jcr.nodetype.ConstraintViolationException;
import org.apache.jackrabbit.api.security.user.AuthorizableExistsException;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;
import org.apache.sling.jcr.api.SlingRepository;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** Decides what each call changes and when it is refused. {@link ServiceSessions} saves the change. */
@Component
public final class ExternalIdentityService implements ExternalIdentities {

    private static final List<String> RESERVED_FOLDERS = List.of("/home/users/system", Revocations.ROOT);

    private final ServiceSessions sessions;
    private final BundleContext context;

    @Activate
    public ExternalIdentityService(@Reference SlingRepository repository, BundleContext context) {
        this.context = context;
        this.sessions = new ServiceSessions(repository);
    }

    @Override
    public String createUser(String userId, String idpName) throws RepositoryException {
        return createUser(userId, null, null, idpName);
    }

    @Override
    public String createUser(String userId, String password, String folder, String idpName) throws RepositoryException {
        requireIds(userId);
        if (password != null && password.isEmpty()) {
            throw refusal("The password is empty; pass null for a user without a password.");
        }
        return sessions.save(idpName, (directory, principals, idp, commit) -> {
            Identity user = directory.find(userId);
            if (user == null) {
                directory.session().getUserManager().createUser(userId, password, new PrincipalImpl(userId), folder);
                user = directory.find(userId);
                requireOrdinaryFolder(user.node().getPath());
                String stamp = stamp();
                directory.write(user, new ExternalState(idp.externalId(userId), List.of(), stamp, stamp));
            } else if (password != null) {
                throw new AuthorizableExistsException("'%s' exists; choose another ID.".formatted(userId));
            } else if (user.isGroup() || !idp.provides(user.state())) {
                throw refusal("'%s' exists and is not a user of %s; migrate it or choose another ID.", userId, idpName);
            }
            return user.node().getPath();
        });
    }

    @Override
    public String createGroup(String groupId, String idpName) throws RepositoryException {
        requireIds(groupId);
        return sessions.save(idpName, (directory, principals, idp, commit) -> {
            if (directory.find(groupId) == null) {
                directory.session().getUserManager().createGroup(groupId);
            }
            Identity group = directory.findGroup(groupId);
            if (group == null || group.state().isExternal() || Principals.EVERYONE.equals(group.principal())) {
                throw refusal("'%s' exists and is not an ordinary local group; choose another ID.", groupId);
            }
            Twins twins = new Twins(directory, principals, idp);
            if (twins.statusOf(group) != Twins.Status.NESTED) {
                String obstacle = new Administrators(directory, OsgiServices.impersonators(context)).include(group)
                        ? "administrator"
                        : twins.obstacle(group, false);
                if (obstacle == null && twins.grantsMore(twins.nest(group), group)) {
                    obstacle = "twin-grants-more";
                }
                if (obstacle != null) {
                    throw refusal("'%s' cannot have a twin (%s); see docs/troubleshooting.md.", groupId, obstacle);
                }
            }
            return group.node().getPath();
        });
    }

    @Override
    public Membership grant(String userId, String groupId, String idpName) throws RepositoryException {
        requireIds(userId, groupId);
        return sessions.save(idpName, (directory, principals, idp, commit) -> {
            Identity user = existing(directory.findUser(userId), "user", userId);
            Identity group = existing(directory.findGroup(groupId), "group", groupId);
            commit.affects(user);
            Revocations records = new Revocations(directory.session(), idp);
            records.remove(user.id(), group.id());
            String name = idp.twinName(group.id());
            boolean isStored = directory.isStoredIn(user, group);
            // The next sync would remove a name that the IdP has not sent, and timestamps ahead would stop its
            // revocations.
            boolean isIdps = Sync.of(idp, user.state()) == Sync.DUE;
            if (isIdps && new Links(directory, idp).replaceStored(user, group, principals)) {
                return Membership.DYNAMIC;
            }
            boolean isDynamic =
                    !isIdps && idp.provides(user.state()) && user.state().names() != null;
            if (isDynamic && isNameExact(directory, principals, idp, group)) {
                if (!user.state().holds(name) || !isStored) {
                    directory.write(user, user.state().withNames(List.of(name)).withStamp(stamp()));
                    records.addGrant(user.id(), group.id());
                }
                return Membership.DYNAMIC;
            }
            if (!isStored && !directory.group(group).addMember(directory.authorizable(user))) {
                throw refusal("'%s' takes no stored members; pass the ID of an ordinary local group.", groupId);
            }
            if (isIdps) {
                records.addGrant(user.id(), group.id());
            }
            return Membership.STORED;
        });
    }

    @Override
    public void revoke(String userId, String groupId, String idpName) throws RepositoryException {
        requireIds(userId, groupId);
        sessions.save(idpName, (directory, principals, idp, commit) -> {
            Identity user = existing(directory.findUser(userId), "user", userId);
            Identity group = existing(directory.findGroup(groupId), "group", groupId);
            commit.affects(user);
            // Oak grants any name as a principal, so the group's own principal name among the user's names is a
            // membership too.
            ExternalState rest = user.state().withoutNames(List.of(idp.twinName(group.id()), group.principal()));
            rest = withoutLinks(directory, principals, idp, user, group, rest);
            String provider = rest.provider();
            if (provider != null && rest.holds(new Idp(provider).twinName(group.id()))) {
                throw refusal("'%s' has '%s' from another IdP; pass '%s' as idpName.", userId, groupId, provider);
            }
            directory.group(group).removeMember(directory.authorizable(user));
            directory.writeForAllPods(user, rest);
            new Revocations(directory.session(), idp).add(user.id(), group.id());
            return null;
        });
    }

    @Override
    public Set<String> getDeclaredMembers(String groupId, String idpName) throws RepositoryException {
        requireIds(groupId);
        return sessions.read(idpName, (directory, members) -> members.of(listedGroup(directory, groupId)));
    }

    @Override
    public Set<String> declaredMemberOf(String memberId, String idpName) throws RepositoryException {
        requireIds(memberId);
        return sessions.read(idpName, (directory, members) -> members.groupsOf(member(directory, memberId)));
    }

    @Override
    public boolean isDeclaredMember(String memberId, String groupId, String idpName) throws RepositoryException {
        requireIds(memberId, groupId);
        return sessions.read(idpName, (directory, members) -> members.groupsOf(member(directory, memberId))
                .contains(listedGroup(directory, groupId).id()));
    }

    private static Identity member(Directory directory, String id) throws RepositoryException {
        return existing(directory.find(id), "user or group", id);
    }

    private static Identity listedGroup(Directory directory, String id) throws RepositoryException {
        Identity group = existing(directory.findGroup(id), "group", id);
        if (Principals.EVERYONE.equals(group.principal())) {
            throw refusal("'%s' has no list of members; pass the ID of an ordinary group.", id);
        }
        return group;
    }

    private static void requireOrdinaryFolder(String userPath) throws ConstraintViolationException {
        for (String reserved : RESERVED_FOLDERS) {
            if (userPath.startsWith(reserved + "/")) {
                throw refusal("The folder %s is reserved; choose another folder under /home/users.", reserved);
            }
        }
    }

    /**
     * Removes the names that are linked to the group. If such a name gave other groups too, the user gets their twins'
     * names.
     */
    private static ExternalState withoutLinks(
            Directory directory, Principals principals, Idp idp, Identity user, Identity group, ExternalState state)
            throws RepositoryException {
        Links links = new Links(directory, idp);
        List<String> linked = links.heldFor(user, group.id());
        List<String> instead = new ArrayList<>();
        for (String name : linked) {
            for (Identity other : directory.storedGroupsOf(links.find(name))) {
                if (other.id().equals(group.id())) {
                    continue;
                }
                if (!isNameExact(directory, principals, idp, other)) {
                    throw refusal(
                            "'%s' has '%s' through '%s', which also gives '%s'; revoke it at the IdP, or migrate that group.",
                            user.id(), group.id(), name, other.id());
                }
                instead.add(idp.twinName(other.id()));
            }
        }
        return linked.isEmpty() ? state : state.withoutNames(linked).withNames(instead);
    }

    /** Whether Oak confirms that the twin's name gives exactly the group. */
    private static boolean isNameExact(Directory directory, Principals principals, Idp idp, Identity group)
            throws RepositoryException {
        Twins twins = new Twins(directory, principals, idp);
        return twins.statusOf(group) == Twins.Status.NESTED
                && principals.hasCleanProbe()
                && principals.nameReplaces(group)
                && !twins.grantsMore(twins.find(group.id()), group);
    }

    /** The timestamp is a whole day, so that a repeated grant writes at most once a day. */
    private static String stamp() {
        return ExternalState.tenYearsAfter(Instant.now().truncatedTo(ChronoUnit.DAYS));
    }

    private static void requireIds(String... ids) throws ConstraintViolationException {
        for (String id : ids) {
            if (id == null || id.isEmpty()) {
                throw refusal("An ID is empty; pass the ID of a user or group.");
            }
        }
    }

    private static Identity existing(Identity found, String kind, String id) throws ConstraintViolationException {
        if (found == null) {
            throw refusal("There is no %s '%s'; create it first.", kind, id);
        }
        return found;
    }

    private static ConstraintViolationException refusal(String format, Object... values) {
        return new ConstraintViolationException(format.formatted(values));
    }
}
