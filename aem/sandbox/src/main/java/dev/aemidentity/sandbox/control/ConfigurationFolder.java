package dev.aemidentity.sandbox.control;

import dev.aemidentity.sandbox.BadInput;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Dictionary;
import java.util.Hashtable;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.felix.cm.json.io.Configurations;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.cm.ConfigurationListener;
import org.osgi.service.cm.ManagedService;

/** Keeps Configuration Admin equal to a folder of {@code <pid>.cfg.json} files, read by Felix's own parser. */
public final class ConfigurationFolder {
    private static final String SUFFIX = ".cfg.json";

    private final BundleContext context;
    private final ConfigurationAdmin admin;
    private final Path folder;
    private final Map<String, String> applied = new TreeMap<>();

    public ConfigurationFolder(BundleContext context, Path folder) {
        this.context = context;
        this.admin = context.getService(context.getServiceReference(ConfigurationAdmin.class));
        this.folder = folder;
    }

    /**
     * Applies what has changed since the last call. The components get the changes later; see {@link #awaitDelivery}.
     */
    public synchronized void apply() throws IOException {
        Map<String, String> wanted = readFiles();
        for (String pid : Set.copyOf(applied.keySet())) {
            if (!wanted.containsKey(pid)) {
                configuration(pid).delete();
                applied.remove(pid);
            }
        }
        for (Map.Entry<String, String> file : wanted.entrySet()) {
            String pid = file.getKey();
            if (!file.getValue().equals(applied.get(pid))) {
                Dictionary<String, Object> values = parse(pid, file.getValue());
                configuration(pid).update(values);
                applied.put(pid, file.getValue());
            }
        }
    }

    /**
     * Configuration Admin has two queues, and processes each in order. This method sends a marker through both and
     * waits for it.
     */
    void awaitDelivery() throws IOException, InterruptedException {
        String marker = "dev.aemidentity.sandbox.marker." + UUID.randomUUID();
        CountDownLatch arrived = new CountDownLatch(2);
        ConfigurationListener listener = event -> {
            if (marker.equals(event.getPid())) {
                arrived.countDown();
            }
        };
        ManagedService service = values -> {
            if (values != null) {
                arrived.countDown();
            }
        };
        ServiceRegistration<?> listening = context.registerService(ConfigurationListener.class, listener, null);
        Configuration configuration = configuration(marker);
        configuration.update(new Hashtable<>());
        ServiceRegistration<?> managed = context.registerService(
                ManagedService.class, service, new Hashtable<>(Map.of(Constants.SERVICE_PID, marker)));
        try {
            if (!arrived.await(2, TimeUnit.MINUTES)) {
                throw new IOException("a component did not finish taking its new configuration");
            }
        } finally {
            listening.unregister();
            managed.unregister();
            configuration.delete();
        }
    }

    private Map<String, String> readFiles() throws IOException {
        Map<String, String> texts = new TreeMap<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "*" + SUFFIX)) {
            for (Path file : files) {
                String name = file.getFileName().toString();
                texts.put(name.substring(0, name.length() - SUFFIX.length()), Files.readString(file));
            }
        }
        return texts;
    }

    private static Dictionary<String, Object> parse(String pid, String text) {
        try {
            return Configurations.buildReader().build(new StringReader(text)).readConfiguration();
        } catch (IOException | RuntimeException e) {
            throw new BadInput("%s%s is not an OSGi configuration (%s); correct it.", pid, SUFFIX, e.getMessage());
        }
    }

    private Configuration configuration(String pid) throws IOException {
        String[] parts = pid.split("~", 2);
        return parts.length == 2
                ? admin.getFactoryConfiguration(parts[0], parts[1], "?")
                : admin.getConfiguration(pid, "?");
    }
}
