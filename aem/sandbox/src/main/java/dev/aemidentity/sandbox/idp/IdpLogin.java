package dev.aemidentity.sandbox.idp;

import dev.aemidentity.sandbox.BadInput;
import java.util.Hashtable;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import javax.jcr.LoginException;
import javax.jcr.Repository;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import javax.security.auth.Subject;
import javax.security.auth.callback.CallbackHandler;
import javax.security.auth.spi.LoginModule;
import org.apache.felix.jaas.LoginModuleFactory;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityProvider;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityProviderManager;
import org.apache.jackrabbit.oak.spi.security.authentication.external.SyncManager;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.ServiceRegistration;

/**
 * One login through the IdP's own {@code ExternalLoginModule} and sync handler. The module and a provider are added to
 * Oak's realm only for that login, so the sandbox's configuration stays as {@code doctor} saw it.
 */
public record IdpLogin(BundleContext context, Repository oak) {
    private static final Set<String> OAKS_REALM = Set.of("", "jackrabbit.oak");
    private static final Map<String, Object> FIRST_IN_THE_REALM =
            Map.of(LoginModuleFactory.JAAS_RANKING, 1000, LoginModuleFactory.JAAS_CONTROL_FLAG, "sufficient");

    public Session logIn(Assertion assertion) throws RepositoryException {
        LoginModule module = createModule(assertion);
        Thread caller = Thread.currentThread();
        LoginModuleFactory factory = () -> Thread.currentThread() == caller ? module : new Bystander();
        ServiceRegistration<?> joined =
                context.registerService(LoginModuleFactory.class, factory, new Hashtable<>(FIRST_IN_THE_REALM));
        try {
            return oak.login(assertion);
        } catch (LoginException e) {
            throw refusal(assertion, e.getMessage(), "name a user who is new or belongs to that IdP");
        } finally {
            joined.unregister();
        }
    }

    /** By reflection, because Oak does not export the module's class. */
    private LoginModule createModule(Assertion assertion) throws RepositoryException {
        try {
            LoginModule module = context.getService(findFactory(assertion)).createLoginModule();
            SyncManager handlers = context.getService(context.getServiceReference(SyncManager.class));
            ExternalIdentityProviderManager providers = name -> new AssertionProvider(assertion);
            module.getClass()
                    .getMethod("setIdpManager", ExternalIdentityProviderManager.class)
                    .invoke(module, providers);
            module.getClass()
                    .getMethod("setSyncManager", SyncManager.class)
                    .invoke(module, HoursLater.of(handlers, assertion));
            return module;
        } catch (InvalidSyntaxException | ReflectiveOperationException e) {
            throw new RepositoryException(e);
        }
    }

    private ServiceReference<LoginModuleFactory> findFactory(Assertion assertion) throws InvalidSyntaxException {
        ServiceReference<LoginModuleFactory> factory =
                context.getServiceReferences(LoginModuleFactory.class, null).stream()
                        .filter(candidate -> assertion.idpName().equals(candidate.getProperty("idp.name")))
                        .findFirst()
                        .orElseThrow(() -> refusal(
                                assertion,
                                "no login module maps it to a sync handler",
                                "start the sandbox with its sync handler"));
        // A sandbox with a provider imitates a site whose logins work only if the module is in the right realm.
        String realm = Objects.toString(factory.getProperty(LoginModuleFactory.JAAS_REALM_NAME), "");
        if (context.getServiceReference(ExternalIdentityProvider.class) != null && !OAKS_REALM.contains(realm)) {
            throw refusal(assertion, "its login module is in the realm " + realm, "remove its jaas.realmName");
        }
        return factory;
    }

    private static BadInput refusal(Assertion assertion, String cause, String remedy) {
        return new BadInput(
                "Oak refused the login of %s through the IdP %s (%s); %s.",
                assertion.userId(), assertion.idpName(), cause, remedy);
    }

    /** The login module that all other logins get during that time. It does nothing. */
    private static final class Bystander implements LoginModule {
        @Override
        public void initialize(Subject subject, CallbackHandler handler, Map<String, ?> state, Map<String, ?> options) {
            // This module takes no part in the login.
        }

        @Override
        public boolean login() {
            return false;
        }

        @Override
        public boolean commit() {
            return false;
        }

        @Override
        public boolean abort() {
            return false;
        }

        @Override
        public boolean logout() {
            return false;
        }
    }
}
