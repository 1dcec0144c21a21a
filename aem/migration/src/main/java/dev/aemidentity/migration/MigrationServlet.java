package dev.aemidentity.migration;

import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.migration.http.Gate;
import dev.aemidentity.migration.http.RequestBody;
import dev.aemidentity.migration.http.Responder;
import dev.aemidentity.migration.http.Routes;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Platform;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.migration.steps.GuideCalls;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Sessions;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import javax.jcr.InvalidItemStateException;
import javax.jcr.LoginException;
import javax.jcr.RepositoryException;
import javax.servlet.Servlet;
import org.apache.sling.api.SlingHttpServletRequest;
import org.apache.sling.api.SlingHttpServletResponse;
import org.apache.sling.api.request.RequestParameter;
import org.apache.sling.api.servlets.SlingAllMethodsServlet;
import org.apache.sling.jcr.api.SlingRepository;
import org.apache.sling.settings.SlingSettingsService;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves the migration endpoints: checks the caller, opens the service sessions, sends the answer and logs the call.
 */
@Component(
        service = Servlet.class,
        configurationPolicy = ConfigurationPolicy.REQUIRE,
        property = {
            "sling.servlet.paths=/bin/migration/preflight",
            "sling.servlet.paths=/bin/migration/users",
            "sling.servlet.paths=/bin/migration/groups",
            "sling.servlet.paths=/bin/migration/twins",
            "sling.servlet.paths=/bin/migration/links",
            "sling.servlet.paths=/bin/migration/other-names",
            "sling.servlet.paths=/bin/migration/explain",
            "sling.servlet.paths=/bin/migration/evidence",
            "sling.servlet.paths=/bin/migration/traces",
            "sling.servlet.paths=/bin/migration/ids",
            "sling.servlet.paths=/bin/migration/members",
            "sling.servlet.paths=/bin/migration/ledger",
            "sling.servlet.paths=/bin/migration/expectations",
            "sling.servlet.paths=/bin/migration/member-digests",
            "sling.servlet.paths=/bin/migration/markers",
            "sling.servlet.paths=/bin/migration/claim",
            "sling.servlet.paths=/bin/migration/release",
            "sling.servlet.paths=/bin/migration/create-twins",
            "sling.servlet.paths=/bin/migration/convert-users",
            "sling.servlet.paths=/bin/migration/remove-members",
            "sling.servlet.paths=/bin/migration/withdraw-names",
            "sling.servlet.paths=/bin/migration/restore-members",
            "sling.servlet.paths=/bin/migration/revert-users",
            "sling.servlet.paths=/bin/migration/remove-twins",
            "sling.servlet.paths=/bin/migration/hand-over",
            "sling.servlet.paths=/bin/migration/link-groups",
            "sling.servlet.paths=/bin/migration/unlink-groups",
            "sling.servlet.paths=/bin/migration/repair-links",
            "sling.servlet.paths=/bin/migration/repair-twins",
            "sling.servlet.paths=/bin/migration/repair-users",
            "sling.servlet.paths=/bin/migration/restrain-users",
            "sling.servlet.paths=/bin/migration/repeat-removals",
            "sling.servlet.paths=/bin/migration/clear-users",
            "sling.servlet.paths=/bin/migration/clear-twins",
            "sling.servlet.paths=/bin/migration/clear-links",
            "sling.servlet.paths=/bin/migration/step1",
            "sling.servlet.paths=/bin/migration/step2",
            "sling.servlet.paths=/bin/migration/step3"
        })
@Designate(ocd = MigrationServlet.Configuration.class)
public final class MigrationServlet extends SlingAllMethodsServlet {

    private static final long serialVersionUID = 1L;
    private static final Logger LOG = LoggerFactory.getLogger(MigrationServlet.class);

    /** A request starts on new items for this long. Writing and saving them takes about as long again: 20 s in all. */
    private static final Duration READING_TIME = Duration.ofSeconds(8);

    /** The OSGi configuration. Without one, no route is served. */
    @ObjectClassDefinition(name = "aem-identity: migration endpoints")
    public @interface Configuration {
        @AttributeDefinition(description = "The user IDs that may call: the email of each technical account")
        String[] allowedAccounts() default {};

        @AttributeDefinition(description = "Whether the endpoints are switched on")
        boolean enabled() default true;

        @AttributeDefinition(description = "The last day on which the endpoints answer (YYYY-MM-DD, UTC), or empty")
        String expires() default "";
    }

    private final transient Routes routes = new Routes();
    private final transient SlingRepository repository;
    private final transient BundleContext context;
    private final transient Gate gate;
    private final String instance;
    private volatile boolean isReplaced;

    @Activate
    public MigrationServlet(
            @Reference SlingRepository repository,
            @Reference SlingSettingsService settings,
            BundleContext context,
            Configuration configuration) {
        this.repository = repository;
        this.context = context;
        gate = Gate.of(configuration.allowedAccounts(), configuration.enabled(), configuration.expires());
        instance = settings.getSlingId();
    }

    @Deactivate
    void deactivate() {
        isReplaced = true;
    }

    @Override
    protected void service(SlingHttpServletRequest request, SlingHttpServletResponse response) throws IOException {
        if (isReplaced) {
            // Sling keeps this servlet in its cache for a moment after its configuration has changed. The old
            // allow-list must not be used in that time.
            response.sendError(SlingHttpServletResponse.SC_SERVICE_UNAVAILABLE);
            return;
        }
        String caller = request.getResourceResolver().getUserID();
        String path = request.getResource().getPath();
        String route = path.substring(path.lastIndexOf('/') + 1);
        RequestBody requestBody = new RequestBody(request, route);
        Responder responder =
                new Responder(response, context.getBundle().getVersion().toString(), instance);
        String run = "";
        try {
            gate.admit(caller, LocalDate.now(ZoneOffset.UTC));
            JsonNode body = requestBody.read();
            run = body.path("run").asText("");
            requireThisPod(body.path("pod").asText(instance));
            Object result = answer(route, body, request);
            log(caller, route, run, outcomeOf(result));
            responder.sendResult(result, body.path("withTime").asBoolean());
        } catch (RepositoryException | RuntimeException e) {
            Refusal refusal = asRefusal(e);
            log(caller, route, run, Json.spell(refusal.code));
            responder.sendRefusal(refusal, requestBody);
        }
    }

    /** If the pod of a request's cookie is gone, the load balancer sends the request to another pod without notice. */
    private void requireThisPod(String meant) {
        if (!meant.equals(instance)) {
            throw new Refusal(Code.OTHER_POD, "The request was meant for another pod; look for the pods again.");
        }
    }

    private Object answer(String route, JsonNode body, SlingHttpServletRequest request) throws RepositoryException {
        try (Sessions sessions = login()) {
            Call call = new Call(
                    sessions,
                    Platform.of(context),
                    gate.allowedAccounts(),
                    Instant.now().plus(READING_TIME));
            return routes.answer(route, call, body, name -> parameter(request, name));
        }
    }

    private Sessions login() throws RepositoryException {
        try {
            return Sessions.open(repository);
        } catch (LoginException e) {
            throw new Refusal(
                    Code.NO_SERVICE_USER,
                    "The bundle cannot log in as %s; deploy the package's repoinit and ServiceUserMapperImpl.amended~aem-identity-service.cfg.json.",
                    Directory.SERVICE_USER);
        }
    }

    /** Sling decodes parameters as ISO-8859-1 by default, so this method decodes the original bytes itself. */
    private static String parameter(SlingHttpServletRequest request, String name) {
        RequestParameter parameter = Require.present(request.getRequestParameter(name), name);
        return Require.text(new String(parameter.get(), StandardCharsets.UTF_8), name);
    }

    private static Refusal asRefusal(Exception e) {
        if (e instanceof Refusal refusal) {
            return refusal;
        }
        if (e instanceof InvalidItemStateException) {
            return new Refusal(Code.BUSY, "Someone wrote to the same nodes (OakState0001); try again.");
        }
        LOG.error("A migration call failed", e);
        return new Refusal(Code.REPOSITORY_ERROR, "The repository failed (%s); see AEM's error.log.", e.getMessage());
    }

    private static String outcomeOf(Object result) {
        if (result instanceof Receipt receipt) {
            return "ok batch=%d done=%d changed=%d".formatted(receipt.batch(), receipt.done(), receipt.changed());
        }
        return result instanceof GuideCalls.Result guide
                ? "ok id=" + quote(guide.id()) + " changed=" + guide.changed()
                : "ok";
    }

    private static void log(String caller, String route, String run, String outcome) {
        LOG.info("caller={} route={} run={} outcome={}", quote(caller), route, quote(run), outcome);
    }

    /** Quotes and escapes a text, so that a caller cannot forge a line of the log. */
    private static String quote(String text) {
        return Json.write(
                text != null && text.length() > Require.MAX_TEXT ? text.substring(0, Require.MAX_TEXT) : text);
    }
}
