package dev.aemidentity.migration.ledger;

import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Stamps;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.RepositoryException;
import javax.jcr.Session;

/**
 * Remembers that runs have written, beyond the life of a pod and its ledger. Data Synchronization copies only
 * {@code /home}, and a folder there takes no properties. So each run has a folder, and the names of the empty folders in
 * it are the facts: {@code planned-<milliseconds>}, {@code batch-<number>} and {@code undone}. This class never saves.
 */
public final class RunMarks {

    public static final String ROOT = "/home/users/aem-identity-runs";

    private static final String PLANNED = "planned-";
    private static final String BATCH = "batch-";
    private static final String UNDONE = "undone";

    /**
     * @param plannedAt when the run was planned, or null if that is not known
     * @param batch the last batch that changed something
     * @param undone whether the run is wholly rolled back
     */
    public record Mark(String run, String plannedAt, int batch, boolean undone) {
        public Mark {
            Require.text(run, "run");
            if (plannedAt != null) {
                Require.stamp(plannedAt);
            }
        }
    }

    private RunMarks() {}

    public static List<Mark> all(Session session) throws RepositoryException {
        List<Mark> marks = new ArrayList<>();
        if (session.nodeExists(ROOT)) {
            for (NodeIterator folders = session.getNode(ROOT).getNodes(); folders.hasNext(); ) {
                Node folder = folders.nextNode();
                long planned = highest(folder, PLANNED);
                marks.add(new Mark(
                        URLDecoder.decode(folder.getName(), StandardCharsets.UTF_8),
                        planned == 0 ? null : Stamps.format(Instant.ofEpochMilli(planned)),
                        (int) highest(folder, BATCH),
                        folder.hasNode(UNDONE)));
            }
        }
        return marks;
    }

    /** Adds to what is known of a run. Nothing is taken back, so the order in which pods receive it does not matter. */
    public static void add(Session session, Mark mark) throws RepositoryException {
        String name = URLEncoder.encode(mark.run(), StandardCharsets.UTF_8);
        Node folder = folderAt(session, ROOT + "/" + name.replace("*", "%2A").replace(".", "%2E"));
        raise(folder, BATCH, mark.batch());
        if (mark.plannedAt() != null) {
            raise(folder, PLANNED, Instant.parse(mark.plannedAt()).toEpochMilli());
        }
        if (mark.undone()) {
            folderAt(session, folder.getPath() + "/" + UNDONE);
        }
    }

    private static void raise(Node folder, String prefix, long value) throws RepositoryException {
        long known = highest(folder, prefix);
        if (value > known) {
            folderAt(folder.getSession(), folder.getPath() + "/" + prefix + value);
            if (folder.hasNode(prefix + known)) {
                folder.getNode(prefix + known).remove();
            }
        }
    }

    private static long highest(Node folder, String prefix) throws RepositoryException {
        long highest = 0;
        for (NodeIterator facts = folder.getNodes(prefix + "*"); facts.hasNext(); ) {
            String number = facts.nextNode().getName().substring(prefix.length());
            highest = Math.max(highest, number.matches("\\d{1,14}") ? Long.parseLong(number) : 0);
        }
        return highest;
    }

    private static Node folderAt(Session session, String path) throws RepositoryException {
        int slash = path.lastIndexOf('/');
        return session.nodeExists(path)
                ? session.getNode(path)
                : folderAt(session, path.substring(0, slash))
                        .addNode(path.substring(slash + 1), "rep:AuthorizableFolder");
    }
}
