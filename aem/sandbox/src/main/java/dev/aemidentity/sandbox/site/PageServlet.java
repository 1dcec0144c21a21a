package dev.aemidentity.sandbox.site;

import java.io.IOException;
import javax.servlet.Servlet;
import org.apache.sling.api.SlingHttpServletRequest;
import org.apache.sling.api.SlingHttpServletResponse;
import org.apache.sling.api.resource.ResourceUtil;
import org.apache.sling.api.servlets.SlingSafeMethodsServlet;
import org.osgi.service.component.annotations.Component;

/**
 * Serves each node as a page that contains the node's path. As on AEM, a visitor who may not read the node gets a 404.
 */
@Component(
        service = Servlet.class,
        property = {"sling.servlet.resourceTypes=sling/servlet/default", "sling.servlet.methods=GET"})
public final class PageServlet extends SlingSafeMethodsServlet {
    private static final long serialVersionUID = 1L;

    @Override
    protected void doGet(SlingHttpServletRequest request, SlingHttpServletResponse response) throws IOException {
        if (ResourceUtil.isNonExistingResource(request.getResource())) {
            response.sendError(SlingHttpServletResponse.SC_NOT_FOUND);
            return;
        }
        response.setContentType("text/plain;charset=UTF-8");
        response.getWriter().println(request.getResource().getPath());
    }
}
