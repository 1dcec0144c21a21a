package dev.aemidentity.sandbox.control;

import dev.aemidentity.sandbox.repository.Store;
import java.util.ArrayList;
import java.util.List;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.service.component.runtime.ServiceComponentRuntime;
import org.osgi.service.component.runtime.dto.ComponentConfigurationDTO;
import org.osgi.service.component.runtime.dto.ComponentDescriptionDTO;
import org.osgi.service.component.runtime.dto.UnsatisfiedReferenceDTO;

/** How far the start has come. It names the components that are stuck, because they log nothing themselves. */
public record Status(int aemPort, boolean repositoryReady, List<String> failures, List<String> unsatisfied) {

    static Status of(BundleContext context) {
        ServiceReference<?> http = context.getServiceReference("org.osgi.service.http.HttpService");
        Object port = http == null ? null : http.getProperty("org.osgi.service.http.port");
        Status status = new Status(
                port == null ? 0 : Integer.parseInt(port.toString()),
                context.getServiceReference(Store.class) != null,
                new ArrayList<>(),
                new ArrayList<>());
        status.inspect(context.getService(context.getServiceReference(ServiceComponentRuntime.class)));
        return status;
    }

    private void inspect(ServiceComponentRuntime components) {
        for (ComponentDescriptionDTO description : components.getComponentDescriptionDTOs()) {
            String name = description.name.substring(description.name.lastIndexOf('.') + 1);
            for (ComponentConfigurationDTO component : components.getComponentConfigurationDTOs(description)) {
                if (component.failure != null) {
                    failures.add(name + " failed with " + component.failure.split("\\R", 2)[0]);
                }
                for (UnsatisfiedReferenceDTO reference : component.unsatisfiedReferences) {
                    unsatisfied.add(name + " lacks " + reference.name);
                }
            }
        }
    }
}
