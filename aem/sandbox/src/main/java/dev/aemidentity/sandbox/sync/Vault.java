package dev.aemidentity.sandbox.sync;

import dev.aemidentity.sandbox.sync.Change.Kind;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.regex.Pattern;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import org.apache.jackrabbit.vault.fs.api.IdConflictPolicy;
import org.apache.jackrabbit.vault.fs.api.ImportMode;
import org.apache.jackrabbit.vault.fs.api.PathFilterSet;
import org.apache.jackrabbit.vault.fs.api.ProgressTrackerListener;
import org.apache.jackrabbit.vault.fs.config.ConfigurationException;
import org.apache.jackrabbit.vault.fs.config.DefaultMetaInf;
import org.apache.jackrabbit.vault.fs.config.DefaultWorkspaceFilter;
import org.apache.jackrabbit.vault.fs.filter.DefaultPathFilter;
import org.apache.jackrabbit.vault.fs.io.AccessControlHandling;
import org.apache.jackrabbit.vault.fs.io.Archive;
import org.apache.jackrabbit.vault.fs.io.ImportOptions;
import org.apache.jackrabbit.vault.fs.io.Importer;
import org.apache.jackrabbit.vault.fs.io.ZipStreamArchive;
import org.apache.jackrabbit.vault.packaging.ExportOptions;
import org.apache.jackrabbit.vault.packaging.PackagingService;

/**
 * Makes and installs FileVault packages. No other class imports FileVault, because a single pod does not install it.
 */
final class Vault {
    private Vault() {}

    /** The nodes as they are now, which may be later than the commit that changed them. */
    @SuppressWarnings("deprecation")
    static byte[] export(Session session, List<Change> changes, boolean replacing)
            throws ConfigurationException, IOException, RepositoryException {
        DefaultWorkspaceFilter filter = new DefaultWorkspaceFilter();
        for (Change change : changes) {
            filter.add(select(change.path(), change.members() || replacing && change.kind() == Kind.USER));
        }
        Properties properties = new Properties();
        properties.setProperty("group", "sandbox");
        properties.setProperty("name", "sync");
        properties.setProperty("version", "1");
        DefaultMetaInf description = new DefaultMetaInf();
        description.setFilter(filter);
        description.setProperties(properties);

        ExportOptions options = new ExportOptions();
        options.setMetaInf(description);
        options.setRootPath("/");
        options.setMountPath("/");
        ByteArrayOutputStream zip = new ByteArrayOutputStream();
        PackagingService.getPackageManager().assemble(session, options, zip);
        return zip.toByteArray();
    }

    static void install(Session session, byte[] zip, boolean replacing)
            throws ConfigurationException, IOException, RepositoryException {
        Errors errors = new Errors(new ArrayList<>());
        ImportOptions options = new ImportOptions();
        options.setImportMode(replacing ? ImportMode.REPLACE : ImportMode.UPDATE);
        options.setAccessControlHandling(AccessControlHandling.IGNORE);
        options.setCugHandling(AccessControlHandling.IGNORE);
        options.setIdConflictPolicy(IdConflictPolicy.LEGACY);
        options.setStrict(true);
        options.setListener(errors);
        try (Archive archive = new ZipStreamArchive(new ByteArrayInputStream(zip))) {
            archive.open(true);
            Importer importer = new Importer(options);
            importer.run(archive, session, "/");
            if (importer.hasErrors()) {
                throw new RepositoryException(String.join("; ", errors.found()));
            }
        }
    }

    private static PathFilterSet select(String path, boolean deep) throws ConfigurationException {
        PathFilterSet nodes = new PathFilterSet(path);
        if (deep) {
            for (String name : HomeDiff.STAYS_ON_THE_POD) {
                nodes.addExclude(new DefaultPathFilter(".*/" + Pattern.quote(name) + "(/.*)?"));
            }
        } else {
            nodes.addInclude(new DefaultPathFilter("/" + Pattern.quote(path.substring(1))));
        }
        return nodes;
    }

    private record Errors(List<String> found) implements ProgressTrackerListener {
        @Override
        public void onMessage(Mode mode, String action, String path) {
            // Only errors matter.
        }

        @Override
        public void onError(Mode mode, String path, Exception error) {
            found.add(path + ": " + error.getMessage());
        }
    }
}
