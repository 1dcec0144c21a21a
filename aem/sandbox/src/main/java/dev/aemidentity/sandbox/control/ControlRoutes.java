package dev.aemidentity.sandbox.control;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.aemidentity.sandbox.BadInput;
import dev.aemidentity.sandbox.Settings;
import dev.aemidentity.sandbox.directory.Directory;
import dev.aemidentity.sandbox.ims.Tokens;
import dev.aemidentity.sandbox.repository.Store;
import dev.aemidentity.sandbox.sync.Commits;
import dev.aemidentity.sandbox.sync.Packages;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The routes with which the command line controls the sandbox. They need its key. A failure is the last line of the
 * answer.
 */
public final class ControlRoutes implements HttpHandler {
    private static final Logger LOG = LoggerFactory.getLogger(ControlRoutes.class);
    private static final ObjectMapper JSON = new ObjectMapper();

    private final BundleContext context;
    private final Settings settings;
    private final Tokens tokens;
    private final ConfigurationFolder configurations;

    public ControlRoutes(BundleContext context, Settings settings, Tokens tokens, ConfigurationFolder configurations) {
        this.context = context;
        this.settings = settings;
        this.tokens = tokens;
        this.configurations = configurations;
    }

    @Override
    public void handle(HttpExchange exchange) throws IOException {
        String offered = exchange.getRequestHeaders().getFirst("Authorization");
        if (!Settings.matches("Bearer " + settings.controlKey(), offered)) {
            exchange.sendResponseHeaders(401, -1);
            exchange.close();
            return;
        }
        String route = exchange.getRequestURI().getPath().substring("/control/".length());
        JsonNode request = JSON.readTree(exchange.getRequestBody());
        try (Reply reply = new Reply(exchange)) {
            try {
                answer(route, request, reply);
            } catch (BadInput e) {
                reply.send(Map.of("badInput", e.getMessage()));
            } catch (UncheckedIOException e) {
                LOG.debug("The caller of {} stopped reading", route, e);
            } catch (Exception | LinkageError e) {
                LOG.error("{} failed", route, e);
                reply.send(Map.of("error", e.toString()));
            }
        }
    }

    private void answer(String route, JsonNode request, Reply reply) throws Exception {
        switch (route) {
            case "status" -> reply.send(Status.of(context));
            case "configure" -> {
                configurations.apply();
                configurations.awaitDelivery();
            }
            case "expire-tokens" -> tokens.expireAll();
            case "reset" -> service(Store.class).reset();
            case "halt" -> service(Store.class).halt();
            case "load" -> service(Directory.class).load(request);
            case "generate" -> service(Directory.class).generate(request, reply::sendNow);
            case "dump" -> service(Directory.class).dump(request, reply::send);
            case "read-as" ->
                reply.send(Map.of("readable", service(Directory.class).readAs(request)));
            case "log-in" -> reply.send(service(Directory.class).logIn(request));
            case "service" -> reply.send(Map.of("result", CustomCode.callService(context, request)));
            case "remove" -> service(Directory.class).remove(request);
            case "drop-ledger" -> service(Directory.class).dropLedger();
            case "write-copy" -> service(Store.class).writeCopy(fileOf(request));
            case "read-copy" -> service(Store.class).readCopy(fileOf(request));
            case "adopt-copy" -> service(Store.class).adoptCopy(fileOf(request));
            case "mark-baseline" -> service(Store.class).markBaseline();
            case "sling-id" -> SlingId.change(context, request.path("id").asText());
            case "await-commit" -> {
                // The synchronization also calls while a pod is restarting, which is not an error.
                if (context.getServiceReference(Commits.class) != null) {
                    reply.send(Map.of("committed", service(Commits.class).await()));
                }
            }
            case "forget-commits" -> service(Commits.class).take();
            case "export" -> service(Packages.class).export(request, reply::send);
            case "import" -> service(Packages.class).install(request);
            case "publish" -> service(Packages.class).publish(request);
            default -> throw new BadInput("The sandbox has no route %s; run `npm run build` and restart it.", route);
        }
    }

    private static Path fileOf(JsonNode request) {
        return Path.of(request.path("file").asText());
    }

    private <T> T service(Class<T> type) {
        ServiceReference<T> reference = context.getServiceReference(type);
        if (reference == null) {
            throw new IllegalStateException("the repository is not running");
        }
        return context.getService(reference);
    }
}
