package dev.aemidentity.rules;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.RepositoryException;
import javax.jcr.Session;

/**
 * The record of the memberships that the service has revoked, which distinguishes a revocation from a loss.
 *
 * <p>Each record is a folder, named by a hash of the user ID and the group ID. The records are under
 * {@code /home/users}, because Data Synchronization copies only {@code /home} to other pods. They are not under the
 * user, who may write there, nor under the group, which a content package replaces. A run that migrates the membership
 * again marks the folder with a child, named by the time of its plan.
 *
 * <p>A group and its twin share one record, because one name gives both.
 */
public final class Revocations {

    public static final String ROOT = "/home/users/aem-identity-revocations";

    private static final String FOLDER = "rep:AuthorizableFolder";

    private final Session session;
    private final Idp idp;
    private boolean hasAny;

    public Revocations(Session session, Idp idp) throws RepositoryException {
        this.session = session;
        this.idp = idp;
        hasAny = session.nodeExists(ROOT);
    }

    /** Whether the membership is revoked, and no run has migrated it again. */
    public boolean include(String userId, String groupId) throws RepositoryException {
        return isRecorded(userId, groupId) && marksOf(userId, groupId).isEmpty();
    }

    /** Whether the membership is revoked, and no run that was planned up to this time has migrated it again. */
    public boolean concern(String userId, String groupId, String plannedAt) throws RepositoryException {
        if (!isRecorded(userId, groupId)) {
            return false;
        }
        for (Node mark : marksOf(userId, groupId)) {
            if (Long.parseLong(mark.getName()) <= Stamps.parse(plannedAt).toEpochMilli()) {
                return false;
            }
        }
        return true;
    }

    /** Records a revocation, without saving. */
    public void add(String userId, String groupId) throws RepositoryException {
        folderAt(pathOf(userId, groupId));
        hasAny = true;
        for (Node mark : marksOf(userId, groupId)) {
            mark.remove();
        }
    }

    /**
     * Records that the user has joined the group again, and that the run planned at this time migrates the new
     * membership. For earlier runs, the revocation still explains why their membership is missing. Nothing is saved.
     */
    public void supersede(String userId, String groupId, String plannedAt) throws RepositoryException {
        if (isRecorded(userId, groupId)) {
            folderAt(pathOf(userId, groupId) + "/" + Stamps.parse(plannedAt).toEpochMilli());
        }
    }

    /** The user has the name again, so an earlier revocation no longer explains a loss. Nothing is saved. */
    public void remove(String userId, String groupId) throws RepositoryException {
        if (isRecorded(userId, groupId)) {
            session.removeItem(pathOf(userId, groupId));
        }
    }

    private boolean isRecorded(String userId, String groupId) throws RepositoryException {
        return hasAny && session.nodeExists(pathOf(userId, groupId));
    }

    private List<Node> marksOf(String userId, String groupId) throws RepositoryException {
        List<Node> marks = new ArrayList<>();
        for (NodeIterator each = session.getNode(pathOf(userId, groupId)).getNodes(); each.hasNext(); ) {
            Node child = each.nextNode();
            if (child.getName().matches("\\d{1,18}")) {
                marks.add(child);
            }
        }
        return marks;
    }

    private Node folderAt(String path) throws RepositoryException {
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
