package dev.aemidentity.migration.pods;

import dev.aemidentity.migration.reading.Inventory;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.request.Require;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import javax.jcr.Node;
import javax.jcr.NodeIterator;
import javax.jcr.RepositoryException;
import javax.jcr.Session;

/**
 * Markers are empty folders under {@code /home}, which show whether Data Synchronization works. A run creates a marker
 * on one pod, and looks for it on the others. A marker's name begins with the time at which it was created.
 */
public final class Markers {

    private static final String PARENT = "/home/users";
    private static final String ROOT = PARENT + "/aem-identity-markers";
    private static final String FOLDER = "rep:AuthorizableFolder";
    private static final Pattern NAME = Pattern.compile("\\d{13}-[0-9a-f]{8}");
    private static final Duration LIFE = Duration.ofDays(1);

    /** @param leave a marker to create on this pod, or null */
    public record Request(String leave, List<String> find) {
        public Request {
            find = Require.texts(find, "find");
            find.forEach(Markers::requireName);
            if (leave != null) {
                requireName(leave);
            }
        }
    }

    private Markers() {}

    /** Whether this pod has each of the markers in {@code find}. */
    public static Inventory.Page<Boolean> answer(Call call, Request request) throws RepositoryException {
        Session session = call.session();
        if (request.leave() != null && !session.nodeExists(pathOf(request.leave()))) {
            leave(session, request.leave());
        }
        List<Boolean> found = new ArrayList<>();
        for (String name : request.find()) {
            found.add(session.nodeExists(pathOf(name)));
        }
        return new Inventory.Page<>(found, null);
    }

    private static void leave(Session session, String name) throws RepositoryException {
        Node root = session.nodeExists(ROOT)
                ? session.getNode(ROOT)
                : session.getNode(PARENT).addNode(ROOT.substring(PARENT.length() + 1), FOLDER);
        for (NodeIterator markers = root.getNodes(); markers.hasNext(); ) {
            Node marker = markers.nextNode();
            if (NAME.matcher(marker.getName()).matches() && timeOf(name) - timeOf(marker.getName()) > LIFE.toMillis()) {
                marker.remove();
            }
        }
        root.addNode(name, FOLDER);
        session.save();
    }

    private static long timeOf(String name) {
        return Long.parseLong(name.substring(0, name.indexOf('-')));
    }

    private static String pathOf(String name) {
        return ROOT + "/" + name;
    }

    private static void requireName(String name) {
        if (!NAME.matcher(name).matches()) {
            throw new Refusal(Code.BAD_REQUEST, "That is not a marker; write it like 1798761600000-0a1b2c3d.");
        }
    }
}
