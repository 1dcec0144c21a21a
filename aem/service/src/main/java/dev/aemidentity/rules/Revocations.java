package dev.aemidentity.rules;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Objects;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;

/**
 * The service's last word on each membership. A revocation's record distinguishes it from a loss, and a grant's record
 * distinguishes it from a name that should not be there.
 *
 * <p>Each record is a folder, named by a hash of the user ID and the group ID. The records are under
 * {@code /home/users}, because Data Synchronization copies only {@code /home} to other pods. They are not under the
 * user, who may write there, nor under the group, which a content package replaces. A revocation's folder has a
 * child that is named by its time. A run that migrates the membership again adds a child, named by the time of its
 * plan.
 *
 * <p>A group and its twin share one record, because one name gives both.
 */
public final class Revocations {

    public static final String ROOT = "/home/users/aem-identity-revocations";

    private static final String FOLDER = "rep:AuthorizableFolder";

    private static final String CREATED = "jcr:created";
    private static final String TIME = "at-";
    private static final String GRANTED = "-granted";

    /**
     * @param at when the membership was revoked, in milliseconds
     * @param supersededAt the plan's time of the first run that has migrated it again, or null
     */
    public record Revocation(long at, Long supersededAt) {}

    private final JackrabbitSession session;
    private final Idp idp;
    private boolean hasAny;

    public Revocations(JackrabbitSession session, Idp idp) throws RepositoryException {
        this.session = session;
        this.idp = idp;
        hasAny = session.nodeExists(ROOT);
    }

    /** The revocation of this membership, or null. */
    public Revocation find(String userId, String groupId) throws RepositoryException {
        Node folder = nodeAt(userId, groupId, "");
        if (folder == null) {
            return null;
        }
        // Version 0.2 wrote no time. An import resets jcr:created, which can only make the revocation seem later.
        long at = folder.hasProperty(CREATED) ? folder.getProperty(CREATED).getLong() : System.currentTimeMillis();
        Long supersededAt = null;
        for (NodeIterator children = folder.getNodes(); children.hasNext(); ) {
            String name = children.nextNode().getName();
            if (name.matches(TIME + "\\d{1,18}")) {
                at = Long.parseLong(name.substring(TIME.length()));
            } else if (name.matches("\\d{1,18}")) {
                supersededAt = Math.min(Long.parseLong(name), supersededAt == null ? Long.MAX_VALUE : supersededAt);
            }
        }
        return new Revocation(at, supersededAt);
    }

    /** Whether the membership is revoked, and no run has migrated it again. */
    public boolean include(String userId, String groupId) throws RepositoryException {
        Revocation revocation = find(userId, groupId);
        return revocation != null && revocation.supersededAt() == null;
    }

    public boolean isGranted(String userId, String groupId) throws RepositoryException {
        return nodeAt(userId, groupId, GRANTED) != null;
    }

    /** Records a revocation, without saving. */
    public void add(String userId, String groupId) throws RepositoryException {
        forgetGrant(userId, groupId);
        for (NodeIterator earlier = folderAt(pathOf(userId, groupId)).getNodes(); earlier.hasNext(); ) {
            earlier.nextNode().remove();
        }
        folderAt(pathOf(userId, groupId) + "/" + TIME + System.currentTimeMillis());
    }

    /** Records a grant, without saving. */
    public void addGrant(String userId, String groupId) throws RepositoryException {
        folderAt(pathOf(userId, groupId) + GRANTED);
    }

    /**
     * Records that the run planned at this time answers for the membership from now on. For earlier runs, a revocation
     * still explains why their membership is missing. Nothing is saved.
     */
    public void supersede(String userId, String groupId, String plannedAt) throws RepositoryException {
        forgetGrant(userId, groupId);
        if (nodeAt(userId, groupId, "") != null) {
            folderAt(pathOf(userId, groupId) + "/" + Stamps.millis(plannedAt));
        }
    }

    /** The user has the group again, so an earlier revocation no longer explains a loss. Nothing is saved. */
    public void remove(String userId, String groupId) throws RepositoryException {
        removeIfPresent(nodeAt(userId, groupId, ""));
    }

    /** A run or the IdP has taken over what the service granted. Nothing is saved. */
    public void forgetGrant(String userId, String groupId) throws RepositoryException {
        removeIfPresent(nodeAt(userId, groupId, GRANTED));
    }

    private static void removeIfPresent(Node record) throws RepositoryException {
        if (record != null) {
            record.remove();
        }
    }

    private Node nodeAt(String userId, String groupId, String suffix) throws RepositoryException {
        return hasAny ? session.getNodeOrNull(pathOf(userId, groupId) + suffix) : null;
    }

    private Node folderAt(String path) throws RepositoryException {
        hasAny = true;
        int slash = path.lastIndexOf('/');
        return session.nodeExists(path)
                ? session.getNode(path)
                : folderAt(path.substring(0, slash)).addNode(path.substring(slash + 1), FOLDER);
    }

    /**
     * Letter case is ignored. The length is part of the text, so that two different pairs of IDs never give the same
     * text.
     */
    private String pathOf(String userId, String groupId) {
        String user = userId.toLowerCase(Locale.ROOT);
        String group = Objects.requireNonNullElse(idp.groupOf(groupId), groupId);
        String pair = user.length() + ":" + user + group.toLowerCase(Locale.ROOT);
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(pair.getBytes(StandardCharsets.UTF_8));
            String hash = HexFormat.of().formatHex(digest, 0, 16);
            return ROOT + "/" + hash.substring(0, 2) + "/" + hash;
        } catch (NoSuchAlgorithmException everyJvmHasIt) {
            throw new IllegalStateException(everyJvmHasIt);
        }
    }
}
