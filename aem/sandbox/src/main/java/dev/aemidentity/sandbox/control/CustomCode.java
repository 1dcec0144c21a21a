package dev.aemidentity.sandbox.control;

import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.sandbox.BadInput;
import java.lang.reflect.InvocationTargetException;
import java.util.Arrays;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;

/**
 * Calls {@code ExternalIdentities} as a customer's code would. It uses reflection, so that the sandbox does not import
 * the service.
 */
final class CustomCode {
    private static final String SERVICE = "dev.aemidentity.service.ExternalIdentities";

    private CustomCode() {}

    static String callService(BundleContext context, JsonNode request)
            throws InvalidSyntaxException, ReflectiveOperationException {
        Object[] arguments =
                request.path("arguments").valueStream().map(JsonNode::asText).toArray();
        Class<?>[] types = new Class<?>[arguments.length];
        Arrays.fill(types, String.class);
        ServiceReference<?> reference = context.getAllServiceReferences(SERVICE, null)[0];
        try {
            return String.valueOf(reference
                    .getBundle()
                    .loadClass(SERVICE)
                    .getMethod(request.path("method").asText(), types)
                    .invoke(context.getService(reference), arguments));
        } catch (InvocationTargetException e) {
            throw new BadInput("%s", e.getCause().getMessage());
        }
    }
}
