package dev.aemidentity.sandbox.repository;

import dev.aemidentity.sandbox.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import javax.jcr.Repository;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.User;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.api.CommitFailedException;
import org.apache.jackrabbit.oak.spi.commit.CommitHook;
import org.apache.jackrabbit.oak.spi.commit.CommitInfo;
import org.apache.jackrabbit.oak.spi.security.principal.EveryonePrincipal;
import org.apache.jackrabbit.oak.spi.state.NodeBuilder;
import org.apache.jackrabbit.oak.spi.state.NodeState;
import org.apache.jackrabbit.oak.spi.state.NodeStore;
import org.apache.sling.jcr.api.SlingRepository;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/**
 * Works on the node store below the repository. It creates the first content, goes back to that state, and ends the
 * process.
 */
@Component(service = Store.class, immediate = true)
public final class Store {
    private static final String SEGMENT_STORE_PROVIDER = "org.apache.jackrabbit.oak.segment.SegmentStoreProvider";

    @Reference
    private NodeStore nodes;

    @Reference
    private Settings settings;

    @Reference(target = SlingRepositoryManager.OAK)
    private Repository oak;

    /** Appears when repoinit has run. */
    @Reference
    private SlingRepository initialized;

    private BundleContext context;
    private Path baseline;

    @Activate
    void activate(BundleContext bundleContext) throws IOException, RepositoryException {
        context = bundleContext;
        baseline = Path.of(context.getProperty("sandbox.folder"), "baseline");
        if (!Files.exists(baseline)) {
            furnish();
            markBaseline();
        }
    }

    /** Makes the present state the one that {@link #reset} goes back to. */
    public void markBaseline() throws IOException {
        Files.writeString(baseline, nodes.checkpoint(Duration.ofDays(3650).toMillis()));
    }

    /** Writes a copy of the repository, for other pods or a later sandbox. */
    public void writeCopy(Path file) throws IOException {
        Copy.write(nodes.getRoot(), file);
    }

    /** Replaces everything but {@code /var} with such a copy. */
    public void readCopy(Path file) throws CommitFailedException, IOException {
        NodeBuilder root = nodes.getRoot().builder();
        Copy.read(file, root);
        NodeState copy = root.getNodeState();
        commit((before, after, info) -> copy);
    }

    /** As {@link #readCopy}, for a copy from another sandbox, whose technical accounts had other passwords. */
    public void adoptCopy(Path file) throws CommitFailedException, IOException, RepositoryException {
        readCopy(file);
        JackrabbitSession session = new Logins(oak).asSystem();
        try {
            for (var account : List.of(settings.allowed(), settings.other())) {
                session.getUserManager()
                        .getAuthorizable(account.email(), User.class)
                        .changePassword(account.password());
            }
            session.save();
        } finally {
            session.logout();
        }
    }

    /**
     * Goes back to the first state, including the indexes. The time for this does not grow with the number of users.
     */
    public void reset() throws CommitFailedException, IOException {
        NodeState first = nodes.retrieve(Files.readString(baseline));
        commit((before, after, info) -> first);
    }

    /**
     * Ends the process as a crash would, except that every acknowledged commit is on disk. The segment store flushes
     * only every five seconds, so this method flushes it. It does so inside a commit, so that no other commit can
     * follow the flush.
     */
    public void halt() throws CommitFailedException {
        commit((before, after, info) -> {
            flush();
            Runtime.getRuntime().halt(0);
            return before;
        });
    }

    private void commit(CommitHook hook) throws CommitFailedException {
        NodeBuilder root = nodes.getRoot().builder();
        // Oak skips the hook of a commit that changes nothing. This change is never saved.
        root.setProperty(":sandbox", true);
        nodes.merge(root, hook, CommitInfo.EMPTY);
    }

    /** By reflection, because the segment store exports none of these types. */
    private void flush() {
        try {
            ServiceReference<?> reference = context.getAllServiceReferences(SEGMENT_STORE_PROVIDER, null)[0];
            Class<?> provider = reference.getBundle().loadClass(SEGMENT_STORE_PROVIDER);
            Object files = provider.getMethod("getSegmentStore").invoke(context.getService(reference));
            files.getClass().getMethod("flush").invoke(files);
        } catch (Exception e) {
            throw new IllegalStateException("the segment store could not be flushed", e);
        }
    }

    private void furnish() throws RepositoryException {
        JackrabbitSession session = new Logins(oak).asSystem();
        try {
            UserManager users = session.getUserManager();
            users.createGroup(EveryonePrincipal.getInstance());
            users.createGroup("administrators");
            users.createUser(settings.allowed().email(), settings.allowed().password());
            // Belonging to another IdP keeps this account out of every migration.
            users.createUser(settings.other().email(), settings.other().password())
                    .setProperty(
                            "rep:externalId",
                            session.getValueFactory()
                                    .createValue(settings.other().email() + ";ims"));
            session.save();
        } finally {
            session.logout();
        }
    }
}
