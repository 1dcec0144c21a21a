package dev.aemidentity.sandbox.repository;

import java.util.Dictionary;
import java.util.Hashtable;
import java.util.Map;
import javax.jcr.Node;
import javax.jcr.PropertyType;
import javax.jcr.Repository;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import org.apache.sling.jcr.base.AbstractSlingRepository2;
import org.apache.sling.jcr.base.AbstractSlingRepositoryManager;
import org.apache.sling.serviceusermapping.ServiceUserMapper;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** Offers Oak to Sling as a {@code SlingRepository}, once the repoinit scripts have run. */
@Component(service = {})
public final class SlingRepositoryManager extends AbstractSlingRepositoryManager {
    /** Selects Oak's own service rather than the one registered here. */
    public static final String OAK = "(!(name=sandbox))";

    private static final String SLING_NAMESPACE = "http://sling.apache.org/jcr/sling/1.0";

    @Reference(target = OAK)
    private Repository oak;

    @Reference
    private ServiceUserMapper mapper;

    @Activate
    void activate(BundleContext context) throws RepositoryException {
        createIndex();
        start(context, new Config(null, false));
    }

    /** Sling looks for aliases and vanity paths at each start. Without an index, it would walk every user. */
    private void createIndex() throws RepositoryException {
        Session session = new Logins(oak).asSystem();
        try {
            if (!session.nodeExists("/oak:index/slingMapping")) {
                session.getWorkspace().getNamespaceRegistry().registerNamespace("sling", SLING_NAMESPACE);
                Node index = session.getNode("/oak:index").addNode("slingMapping", "oak:QueryIndexDefinition");
                index.setProperty("type", "property");
                index.setProperty("propertyNames", new String[] {"sling:alias", "sling:vanityPath"}, PropertyType.NAME);
                session.save();
            }
        } finally {
            session.logout();
        }
    }

    @Deactivate
    void deactivate() {
        stop();
    }

    @Override
    protected ServiceUserMapper getServiceUserMapper() {
        return mapper;
    }

    @Override
    protected Repository acquireRepository() {
        return oak;
    }

    @Override
    protected Dictionary<String, Object> getServiceRegistrationProperties() {
        return new Hashtable<>(Map.of("name", "sandbox"));
    }

    @Override
    protected AbstractSlingRepository2 create(Bundle user) {
        Logins logins = new Logins(oak);
        return new AbstractSlingRepository2(this, user) {
            @Override
            protected Session createAdministrativeSession(String workspace) throws RepositoryException {
                return logins.asAdmin();
            }

            @Override
            protected Session createServiceSession(Iterable<String> principalNames, String workspace)
                    throws RepositoryException {
                return logins.asService(principalNames);
            }
        };
    }

    @Override
    protected void destroy(AbstractSlingRepository2 repository) {
        // This class has nothing to clean up.
    }

    @Override
    protected void disposeRepository(Repository repository) {
        // Oak's own component shuts the repository down.
    }
}
