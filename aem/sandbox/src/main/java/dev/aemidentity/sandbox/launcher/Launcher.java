package dev.aemidentity.sandbox.launcher;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;

/** Starts an OSGi framework in the sandbox's folder, and in it the jars named as arguments, in their order. */
public final class Launcher {
    private Launcher() {}

    public static void main(String[] jars) throws InterruptedException {
        if (Boolean.getBoolean("sandbox.attached")) {
            new Thread(Launcher::haltWithParent, "parent-watch").start();
        }
        try {
            launch(Path.of(System.getProperty("sandbox.folder")), jars).waitForStop(0);
        } catch (BundleException | IOException | RuntimeException e) {
            e.printStackTrace();
            System.err.println("Sandbox failed: " + (e.getCause() == null ? e : e.getCause()).getMessage());
        }
        Runtime.getRuntime().halt(1);
    }

    private static Framework launch(Path folder, String[] jars) throws BundleException, IOException {
        Framework framework = ServiceLoader.load(FrameworkFactory.class)
                .findFirst()
                .orElseThrow()
                .newFramework(properties(folder));
        framework.start();
        List<Bundle> bundles = new ArrayList<>();
        for (String jar : jars) {
            bundles.add(framework
                    .getBundleContext()
                    .installBundle("reference:" + Path.of(jar).toUri()));
        }
        for (Bundle bundle : bundles) {
            if ("org.apache.sling.settings".equals(bundle.getSymbolicName())) {
                // Sling keeps its ID in the framework's storage, which every start empties.
                Files.writeString(bundle.getDataFile("sling.id.file").toPath(), System.getProperty("sandbox.instance"));
            }
            bundle.start();
        }
        return framework;
    }

    private static Map<String, String> properties(Path folder) {
        Map<String, String> properties = new HashMap<>();
        properties.put(Constants.FRAMEWORK_STORAGE, folder.resolve("framework").toString());
        properties.put(Constants.FRAMEWORK_STORAGE_CLEAN, Constants.FRAMEWORK_STORAGE_CLEAN_ONFIRSTINIT);
        properties.put(Constants.FRAMEWORK_BUNDLE_PARENT, Constants.FRAMEWORK_BUNDLE_PARENT_APP);
        properties.put(Constants.FRAMEWORK_BOOTDELEGATION, "org.apache.felix.jaas.boot,sun.*,jdk.internal.reflect");
        properties.put("sling.home", folder.toString());
        properties.put("sling.run.modes", "publish");
        properties.put("repository.home", folder.resolve("repository").toString());
        properties.put("org.apache.felix.http.host", "127.0.0.1");
        properties.put("org.apache.sling.commons.log.level", "WARN");
        return properties;
    }

    /**
     * The parent process has the other end of standard input. The system closes it when the parent ends, for whatever
     * reason.
     */
    private static void haltWithParent() {
        try {
            System.in.transferTo(OutputStream.nullOutputStream());
        } catch (IOException e) {
            System.err.println("Lost the parent process: " + e);
        }
        Runtime.getRuntime().halt(0);
    }
}
