package dev.aemidentity.sandbox.sync;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.sandbox.directory.PublishedContent;
import dev.aemidentity.sandbox.repository.Logins;
import dev.aemidentity.sandbox.repository.SlingRepositoryManager;
import dev.aemidentity.sandbox.sync.Change.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import javax.jcr.InvalidItemStateException;
import javax.jcr.Repository;
import javax.jcr.Session;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** This pod's end of the model of Data Synchronization. The command line carries the packages between the pods. */
@Component(service = Packages.class)
public final class Packages {
    private static final String IMPORTER = "sling-distribution";
    private static final int ATTEMPTS = 20;

    /**
     * If a commit has up to this many nodes of one kind, each gets its own package, so that they can arrive in any
     * order.
     */
    private static final int FEW = 25;

    private static final int NODES_PER_LARGE_PACKAGE = 100;

    /** A removal has no content. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Exported(String kind, List<String> paths, List<String> ids, byte[] content) {}

    private interface Write {
        void make(JackrabbitSession session) throws Exception;
    }

    private final Logins logins;
    private final Commits commits;

    @Activate
    public Packages(@Reference(target = SlingRepositoryManager.OAK) Repository oak, @Reference Commits commits) {
        this.logins = new Logins(oak);
        this.commits = commits;
    }

    /** Sends the packages for every commit since the last call. */
    public void export(JsonNode request, Consumer<Object> lines) throws Exception {
        Session session = logins.asServiceUser(IMPORTER);
        try {
            for (List<Change> commit : commits.take()) {
                for (List<Change> changes : split(commit)) {
                    export(session, changes, isReplacing(request), lines);
                }
            }
        } finally {
            session.logout();
        }
    }

    public void install(JsonNode request) throws Exception {
        write(session -> {
            if (request.has("content")) {
                Vault.install(session, request.get("content").binaryValue(), isReplacing(request));
                return;
            }
            for (JsonNode path : request.path("paths")) {
                if (session.nodeExists(path.asText())) {
                    session.removeItem(path.asText());
                }
            }
        });
    }

    /** Content is not part of Data Synchronization. It is published to every pod. */
    public void publish(JsonNode file) throws Exception {
        write(session -> PublishedContent.load(session, file));
    }

    private static void export(Session session, List<Change> all, boolean replacing, Consumer<Object> lines)
            throws Exception {
        Kind kind = all.get(0).kind();
        session.refresh(false);
        List<Change> changes = new ArrayList<>();
        for (Change change : all) {
            // If a node was deleted since the commit, its removal is sent separately.
            if (kind == Kind.REMOVAL || session.nodeExists(change.path())) {
                changes.add(change);
            }
        }
        if (!changes.isEmpty()) {
            lines.accept(new Exported(
                    kind.name().toLowerCase(Locale.ROOT),
                    changes.stream().map(Change::path).toList(),
                    changes.stream().map(Change::id).filter(Objects::nonNull).toList(),
                    kind == Kind.REMOVAL ? null : Vault.export(session, changes, replacing)));
        }
    }

    private static List<List<Change>> split(List<Change> commit) {
        List<List<Change>> packages = new ArrayList<>();
        for (Kind kind : Kind.values()) {
            List<Change> alike =
                    commit.stream().filter(change -> change.kind() == kind).toList();
            int size = alike.size() <= FEW ? 1 : NODES_PER_LARGE_PACKAGE;
            for (int from = 0; from < alike.size(); from += size) {
                packages.add(alike.subList(from, Math.min(from + size, alike.size())));
            }
        }
        return packages;
    }

    /** A write that collides with another one on this pod starts again. */
    private synchronized void write(Write write) throws Exception {
        for (int attempt = 1; ; attempt++) {
            JackrabbitSession session = logins.asServiceUser(IMPORTER);
            try {
                Commits.ignore(session);
                write.make(session);
                session.save();
                return;
            } catch (InvalidItemStateException conflict) {
                if (attempt == ATTEMPTS) {
                    throw conflict;
                }
            } finally {
                session.logout();
            }
        }
    }

    private static boolean isReplacing(JsonNode request) {
        return "replace".equals(request.path("mode").asText());
    }
}
