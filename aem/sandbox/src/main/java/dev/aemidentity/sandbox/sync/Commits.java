package dev.aemidentity.sandbox.sync;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import org.apache.jackrabbit.oak.spi.commit.CommitInfo;
import org.apache.jackrabbit.oak.spi.commit.Observable;
import org.apache.jackrabbit.oak.spi.state.NodeState;
import org.apache.jackrabbit.oak.spi.state.NodeStore;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/**
 * Keeps what each commit on this pod changed under {@code /home}, until it is exported. It is active only if there are
 * several pods.
 */
@Component(service = Commits.class, immediate = true, configurationPolicy = ConfigurationPolicy.REQUIRE)
public final class Commits {
    private static final String NOT_TO_SEND = "sandbox:not-to-send";

    private final List<List<Change>> waiting = new ArrayList<>();
    private final Closeable observation;
    private NodeState home;

    @Activate
    public Commits(@Reference NodeStore nodes) {
        observation = ((Observable) nodes).addObserver(this::record);
    }

    @Deactivate
    void deactivate() throws IOException {
        observation.close();
    }

    /** The commits of this session are not sent to other pods. */
    static void ignore(Session session) throws RepositoryException {
        session.getWorkspace().getObservationManager().setUserData(NOT_TO_SEND);
    }

    /** Tells whether there is something to export, and waits a while for it. */
    public synchronized boolean await() throws InterruptedException {
        if (waiting.isEmpty()) {
            wait(TimeUnit.SECONDS.toMillis(30));
        }
        return !waiting.isEmpty();
    }

    public synchronized List<List<Change>> take() {
        List<List<Change>> taken = List.copyOf(waiting);
        waiting.clear();
        return taken;
    }

    /** Oak calls this inside the commit, so a commit that has been acknowledged has been recorded. */
    private synchronized void record(NodeState root, CommitInfo info) {
        NodeState before = home;
        home = root.getChildNode("home");
        // A commit without a session comes from a reset or from loading a copy.
        if (before == null
                || CommitInfo.OAK_UNKNOWN.equals(info.getSessionId())
                || NOT_TO_SEND.equals(info.getInfo().get("user-data"))) {
            return;
        }
        List<Change> changes = HomeDiff.between(before, home);
        if (!changes.isEmpty()) {
            waiting.add(changes);
            notifyAll();
        }
    }
}
