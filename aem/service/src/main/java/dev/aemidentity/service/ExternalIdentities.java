package dev.aemidentity.service;

import java.util.Set;
import javax.jcr.RepositoryException;
import javax.jcr.UnsupportedRepositoryOperationException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Creates external users and groups, and changes and reads their memberships, in place of
 * {@code UserManager.createUser}, {@code createGroup}, {@code Group.addMember}, {@code removeMember} and
 * {@code getDeclaredMembers}.
 *
 * <p>Every call can be repeated, except one that sets a password. Each call works as the service user
 * {@code group-provisioner} and saves before it returns. Refresh your own session to see the result. The caller must
 * check who may ask for a change. A change that would not be safe throws
 * {@link javax.jcr.nodetype.ConstraintViolationException} with the cause and the remedy. A grant or a revocation
 * applies from the user's next login, also where AEM has cached their groups.
 *
 * <p>The service exists on author too, so that a bundle for both tiers can refer to it. A call works on publish only.
 *
 * <p>The methods since 1.1 have default bodies, so that an implementation of version 1.0 still compiles and loads.
 */
@ProviderType
public interface ExternalIdentities {

    /** How a user is a member of a group. */
    enum Membership {
        /** The user has the name of the group's twin in {@code rep:externalPrincipalNames}. */
        DYNAMIC,
        /** The user or the group has not been migrated, so the user is listed on the group. */
        STORED
    }

    /** Creates a user of the IdP, with no password and no memberships, and returns its path. */
    String createUser(String userId, String idpName) throws RepositoryException;

    /**
     * Creates a user of the IdP who can also log in with a password, and returns the user's path. The IdP does not
     * check that password, and a sync does not remove it. A provider that checks passwords, such as LDAP, makes Oak
     * delete a user whom the provider does not know.
     *
     * @param password null for a user without a password
     * @param folder a folder under {@code /home/users}, absolute or relative to it; null lets Oak choose
     * @throws org.apache.jackrabbit.api.security.user.AuthorizableExistsException if there is a password and the ID is
     *     taken, so that a second sign-up never gets the account of the first
     * @since 1.1
     */
    default String createUser(String userId, String password, String folder, String idpName)
            throws RepositoryException {
        throw new UnsupportedRepositoryOperationException("This implementation takes no password and no folder.");
    }

    /** Creates the local group and its nested twin, or the one that is missing, and returns the local group's path. */
    String createGroup(String groupId, String idpName) throws RepositoryException;

    /**
     * Makes the user a member of the group. The membership is dynamic if that takes effect, and stored otherwise. So
     * you can deploy code that calls this method before the migration. A user whom the IdP syncs gets a stored
     * membership too, unless the IdP has given the user the group already.
     */
    Membership grant(String userId, String groupId, String idpName) throws RepositoryException;

    /**
     * Ends the user's stored and dynamic membership of the group. A membership through a nested group stays. The
     * revocation is recorded, so that a validation does not mistake it for a loss and no repair undoes it.
     */
    void revoke(String userId, String groupId, String idpName) throws RepositoryException;

    /**
     * The sorted IDs of the group's direct members, stored or dynamic, including nested groups but not the twin. The
     * answer is the same before, during and after the migration. For a nested twin or a linked IdP group, the answer is
     * empty, because their users count as members of the local group.
     *
     * @since 1.1
     */
    default Set<String> getDeclaredMembers(String groupId, String idpName) throws RepositoryException {
        throw new UnsupportedRepositoryOperationException("This implementation does not read memberships.");
    }

    /**
     * The sorted IDs of the groups of which a user or group is a direct member, with each local group in place of its
     * twin, and without {@code everyone}.
     *
     * @since 1.1
     */
    default Set<String> declaredMemberOf(String memberId, String idpName) throws RepositoryException {
        throw new UnsupportedRepositoryOperationException("This implementation does not read memberships.");
    }

    /**
     * Whether the user or group is a direct member of the group, as {@link #declaredMemberOf} would list it.
     *
     * @since 1.1
     */
    default boolean isDeclaredMember(String memberId, String groupId, String idpName) throws RepositoryException {
        return declaredMemberOf(memberId, idpName).stream().anyMatch(id -> id.equalsIgnoreCase(groupId));
    }
}
