package dev.aemidentity.sandbox;

import com.sun.net.httpserver.HttpServer;
import dev.aemidentity.sandbox.control.ConfigurationFolder;
import dev.aemidentity.sandbox.control.ControlRoutes;
import dev.aemidentity.sandbox.ims.Issuer;
import dev.aemidentity.sandbox.ims.Tokens;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Executors;
import javax.script.ScriptEngineManager;
import org.apache.jackrabbit.oak.spi.mount.MountInfoProvider;
import org.apache.jackrabbit.oak.spi.mount.Mounts;
import org.osgi.framework.BundleActivator;
import org.osgi.framework.BundleContext;

/**
 * Runs before Sling and Oak start. It configures them, and opens a second port for the token issuer and the control
 * routes. That port does not depend on Sling, so it can report why Sling is not up.
 */
public final class Activator implements BundleActivator {
    private HttpServer server;

    @Override
    public void start(BundleContext context) throws IOException {
        Path folder = Path.of(context.getProperty("sandbox.folder"));
        Settings settings = Settings.read(folder);
        Tokens tokens = new Tokens(settings, Path.of(context.getProperty("sandbox.shared"), "issued-tokens"));
        ConfigurationFolder configurations = new ConfigurationFolder(context, folder.resolve("config"));
        configurations.apply();

        context.registerService(Settings.class, settings, null);
        context.registerService(Tokens.class, tokens, null);
        context.registerService(MountInfoProvider.class, Mounts.defaultMountInfoProvider(), null);
        context.registerService(ScriptEngineManager.class, new ScriptEngineManager(), null);

        server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.getInteger("sandbox.port")), 0);
        int port = server.getAddress().getPort();
        server.setExecutor(Executors.newCachedThreadPool());
        server.createContext("/ims/", new Issuer(settings, tokens, "127.0.0.1:" + port));
        server.createContext("/control/", new ControlRoutes(context, settings, tokens, configurations));
        server.start();
        Files.writeString(folder.resolve("control-port"), port + "\n");
    }

    @Override
    public void stop(BundleContext context) {
        server.stop(0);
    }
}
