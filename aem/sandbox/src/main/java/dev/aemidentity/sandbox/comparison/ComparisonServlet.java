package dev.aemidentity.sandbox.comparison;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.aemidentity.sandbox.Settings;
import java.io.IOException;
import java.util.Map;
import javax.jcr.RepositoryException;
import javax.servlet.Servlet;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.sling.api.SlingHttpServletRequest;
import org.apache.sling.api.SlingHttpServletResponse;
import org.apache.sling.api.servlets.SlingAllMethodsServlet;
import org.apache.sling.jcr.api.SlingRepository;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/**
 * Serves the two procedures that the benchmark compares a run with. Like the migration, they go through Sling and write
 * as the listed service user.
 */
@Component(
        service = Servlet.class,
        property = {
            "sling.servlet.paths=/bin/sandbox/ping",
            "sling.servlet.paths=/bin/sandbox/guide/step1",
            "sling.servlet.paths=/bin/sandbox/guide/step2",
            "sling.servlet.paths=/bin/sandbox/guide/step3",
            "sling.servlet.paths=/bin/sandbox/floor/step1",
            "sling.servlet.paths=/bin/sandbox/floor/step2",
            "sling.servlet.paths=/bin/sandbox/floor/step3"
        })
public final class ComparisonServlet extends SlingAllMethodsServlet {
    private static final long serialVersionUID = 1L;
    private static final ObjectMapper JSON = new ObjectMapper();

    @Reference
    private transient SlingRepository repository;

    @Reference
    private transient Settings settings;

    @Override
    protected void doPost(SlingHttpServletRequest request, SlingHttpServletResponse response) throws IOException {
        String route = request.getResource().getPath().substring("/bin/sandbox/".length());
        String caller = request.getResourceResolver().getUserID();
        if ("ping".equals(route)) {
            send(response, 200, Map.of("caller", caller));
        } else if (!settings.allowed().email().equals(caller)) {
            send(response, request.getAuthType() == null ? 401 : 403, Map.of("error", "not the allowed account"));
        } else {
            try {
                run(route, request);
                send(response, 200, Map.of());
            } catch (RepositoryException e) {
                send(response, 500, Map.of("error", e.toString()));
            }
        }
    }

    private void run(String route, SlingHttpServletRequest request) throws IOException, RepositoryException {
        JackrabbitSession session = (JackrabbitSession) repository.loginService("comparison", null);
        try {
            Writes writes = new Writes(session, request.getParameter("idpName"));
            switch (route) {
                case "guide/step1" -> new Guide(writes).nestTwin(request.getParameter("groupPath"));
                case "guide/step2" -> new Guide(writes).convertUser(request.getParameter("userId"));
                case "guide/step3" -> new Guide(writes).removeUsers(request.getParameter("groupPath"));
                case "floor/step1" -> new Floor(writes).nestTwins(JSON.readTree(request.getInputStream()));
                case "floor/step2" -> new Floor(writes).convertUsers(JSON.readTree(request.getInputStream()));
                case "floor/step3" -> new Floor(writes).removeUsers(JSON.readTree(request.getInputStream()));
                default -> throw new IllegalArgumentException(route);
            }
            session.save();
        } finally {
            session.logout();
        }
    }

    private static void send(SlingHttpServletResponse response, int status, Object answer) throws IOException {
        response.setStatus(status);
        response.setContentType("application/json");
        response.getOutputStream().write(JSON.writeValueAsBytes(answer));
    }
}
