package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Administrators;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Idp;
import dev.aemidentity.rules.Links;
import dev.aemidentity.rules.PathHints;
import dev.aemidentity.rules.Principals;
import dev.aemidentity.rules.Revocations;
import dev.aemidentity.rules.Sync;
import dev.aemidentity.rules.Twins;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.oak.spi.security.principal.PrincipalImpl;

/** The repository at one revision, seen under one policy. Make a new one after each save or refresh. */
public final class View {

    /** Static, so that the paths which planning has found also speed up the later requests. */
    private static final PathHints HINTS = PathHints.bounded();

    private static final MemberHints MEMBER_HINTS = MemberHints.bounded();

    public final Call call;
    public final Policy policy;
    public final Idp idp;
    public final Directory directory;
    public final Principals principals;
    public final Twins twins;
    public final Links links;
    public final Revocations revocations;

    private final Administrators administrators;
    private final HintedMembers hintedMembers;
    private final boolean composable;
    private final Map<String, Boolean> givesMore = new HashMap<>();
    private final Map<String, Identity> expectedUsers = new HashMap<>();
    private final Map<String, List<Identity>> storedGroups = new HashMap<>();

    public View(Call call, Policy policy) throws RepositoryException {
        this.call = call;
        this.policy = policy;
        idp = new Idp(policy.idp());
        directory = new Directory(call.session(), HINTS);
        principals = new Principals(directory, call.sessions().second(), idp);
        twins = new Twins(directory, principals, idp);
        links = new Links(directory, idp);
        administrators = new Administrators(directory, call.platform().impersonators());
        hintedMembers = new HintedMembers(call, directory, MEMBER_HINTS);
        revocations = new Revocations(call.session(), idp);
        composable = call.platform().stockPrincipals() && principals.hasCleanProbe();
    }

    /** Says which users are about to be asked for, so that their stored groups can be found together. */
    public void expectIds(List<String> userIds) throws RepositoryException {
        for (int at = 0; at < userIds.size() && call.hasTimeToLookAhead(); at++) {
            expectedUsers.put(userIds.get(at), directory.findUser(userIds.get(at)));
        }
        expect(expected());
    }

    /** The users that {@link #expectIds} has found. */
    List<Identity> expected() {
        return expectedUsers.values().stream().filter(Objects::nonNull).toList();
    }

    void expect(List<Identity> users) throws RepositoryException {
        storedGroups.putAll(MemberScan.storedGroupsOf(directory, users, call::hasTimeToEndLookingAhead));
    }

    /** Says which names are about to be asked for, so that Oak can be asked about them together. */
    public void expectNames(Stream<String> names) throws RepositoryException {
        if (composable) {
            PlainTwins.askAbout(this, names.distinct().toList());
        }
    }

    public Identity findUser(String id) throws RepositoryException {
        return expectedUsers.containsKey(id) ? expectedUsers.get(id) : directory.findUser(id);
    }

    public List<Identity> storedGroupsOf(Identity user) throws RepositoryException {
        List<Identity> known = storedGroups.get(user.id());
        if (known == null) {
            known = directory.storedGroupsOf(user);
            storedGroups.put(user.id(), known);
        }
        return known;
    }

    /** Whether the group with exactly this ID stores the user. */
    public boolean isStored(Identity user, String groupId) throws RepositoryException {
        return storedGroupsOf(user).stream().anyMatch(group -> group.id().equals(groupId));
    }

    /** The same answer as {@link #isStored}. It is quick if the answer is yes, and needs no {@link #expectIds}. */
    public boolean isStoredAsExpected(Identity user, String groupId) throws RepositoryException {
        Identity group = directory.findGroup(groupId);
        boolean isConfirmed = group != null && group.id().equals(groupId) && hintedMembers.confirms(user, group);
        return isConfirmed || isStored(user, groupId);
    }

    /**
     * Whether a user's principals provably are the sum of what each of the user's groups and names gives. Oak then
     * needs to be asked only once for each group and name, and not for each user.
     */
    public boolean isComposable() {
        return composable;
    }

    public Set<String> principalsOf(Identity user, List<Identity> storedGroups) throws RepositoryException {
        boolean ordinary = user.state().names() == null || idp.provides(user.state());
        return composable && ordinary ? principals.compose(storedGroups, user.state()) : principals.of(user);
    }

    public boolean lacks(Identity user, Identity group) throws RepositoryException {
        return !principalsOf(user, storedGroupsOf(user)).contains(group.principal());
    }

    /** The principals that the user lacks now, and would have with this state. */
    public Set<String> gainsOf(Identity user, ExternalState wanted) throws RepositoryException {
        List<Identity> stored = storedGroupsOf(user);
        Set<String> gains = principals.compose(stored, wanted);
        gains.removeAll(principals.compose(stored, user.state()));
        return gains;
    }

    /**
     * The IDs of the IdP's own groups among these. Oak can remove a stored member from them only while the user has no
     * names.
     */
    public List<String> externalAmong(List<Identity> groups) {
        return groups.stream()
                .filter(group -> idp.provides(group.state()))
                .map(Identity::id)
                .toList();
    }

    /** The principals that the operator lets people gain. */
    public Set<String> acceptedGains() throws RepositoryException {
        Set<String> accepted = new HashSet<>();
        for (String id : policy.acceptedGains()) {
            Identity group = directory.findGroup(id);
            if (group != null) {
                accepted.addAll(principals.throughGroup(group));
            }
        }
        return accepted;
    }

    /** Why this user or group is left alone, as a finding code, or null. */
    public String exclusion(Identity identity) {
        String id = identity.id().toLowerCase(Locale.ROOT);
        if (id.equals("admin") || id.equals("anonymous") || identity.principal().equals(Principals.EVERYONE)) {
            return "built-in";
        }
        if (identity.id().length() > Require.MAX_TEXT) {
            return "id-too-long";
        }
        if (identity.kind() == Identity.Kind.SERVICE_USER) {
            return "service-user";
        }
        if (call.allowedAccounts().contains(id)) {
            return "technical-account";
        }
        if (identity.state().isExternal() && !idp.provides(identity.state())) {
            return "other-idp";
        }
        if (identity.state().isExternal()
                && identity.isGroup()
                && !(policy.includeExternalMembers() && isItsOwnTwin(identity))) {
            return "external-group";
        }
        if (!policy.includeAdministrators() && administrators.include(identity)) {
            return "administrator";
        }
        return identity.disabled() && !policy.includeDisabled() ? "disabled-user" : null;
    }

    /** Why this group gets no twin, as a finding code, or null. */
    public String twinObstacle(Identity group) throws RepositoryException {
        String exclusion = exclusion(group);
        return exclusion != null || isItsOwnTwin(group)
                ? exclusion
                : twins.obstacle(group, policy.acceptsGainOf(group.id()));
    }

    /** Whether the group's twin is in place, so that its name can replace a stored membership. */
    public boolean hasWorkingTwin(Identity group) throws RepositoryException {
        return exclusion(group) == null && twinStatusOf(group) == Twins.Status.NESTED && nameReplaces(group);
    }

    /** Whether someone has nested the group's twin in a further group. */
    public boolean twinGivesMore(Identity group) throws RepositoryException {
        if (!givesMore.containsKey(group.id())) {
            Identity twin = twins.find(group.id());
            givesMore.put(group.id(), twin != null && twins.grantsMore(twin, group));
        }
        return givesMore.get(group.id());
    }

    /** The name that replaces a stored membership of this group. */
    public String nameOf(String groupId) {
        return idp.nameOf(groupId);
    }

    /** Whether the user has the name of the group's twin, or a name that was linked to the group. */
    public boolean holdsNameFor(Identity user, String groupId) throws RepositoryException {
        return user.state().holds(nameOf(groupId))
                || !links.heldFor(user, groupId).isEmpty();
    }

    public boolean isIdps(Identity user) {
        return Sync.of(idp, user.state()) == Sync.DUE;
    }

    /** The local group whose twin has this name, or null. */
    public Identity groupOfTwin(String name) throws RepositoryException {
        String groupId = idp.groupOf(name);
        return groupId == null || groupId.isEmpty() ? null : directory.findGroup(groupId);
    }

    /** The ID of the group that has this principal name. If there is no such group, the principal name itself. */
    public String idOf(String principal) throws RepositoryException {
        Authorizable group = call.session().getUserManager().getAuthorizable(new PrincipalImpl(principal));
        return group == null ? principal : group.getID();
    }

    public Twins.Status twinStatusOf(Identity group) throws RepositoryException {
        return isItsOwnTwin(group) ? Twins.Status.NESTED : twins.statusOf(group);
    }

    /** Whether the name of the group's twin gives everything that a stored membership of the group gives. */
    public boolean nameReplaces(Identity group) throws RepositoryException {
        return principals.throughName(nameOf(group.id())).containsAll(principals.throughGroup(group));
    }

    /** An external group of the IdP needs no twin: its own name is the dynamic membership. */
    private boolean isItsOwnTwin(Identity group) {
        return idp.provides(group.state())
                && idp.groupOf(group.id()) != null
                && group.id().equals(group.principal());
    }

    public void requireDynamicGroups() throws RepositoryException {
        if (principals.support() != Principals.Support.DYNAMIC_GROUPS) {
            throw new Refusal(
                    Code.NOT_READY,
                    "No sync handler gives the IdP '%s' dynamic groups; run `aem-identity doctor` for the remedy.",
                    idp.name());
        }
    }
}
