package dev.aemidentity.service;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.fixtures.Stub;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.jcr.LoginException;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import javax.jcr.SimpleCredentials;
import javax.jcr.nodetype.ConstraintViolationException;
import javax.security.auth.Subject;
import javax.security.auth.callback.CallbackHandler;
import javax.security.auth.login.AppConfigurationEntry;
import javax.security.auth.login.AppConfigurationEntry.LoginModuleControlFlag;
import javax.security.auth.login.Configuration;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.AuthorizableExistsException;
import org.apache.jackrabbit.api.security.user.User;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityProvider;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityRef;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalUser;
import org.apache.jackrabbit.oak.spi.security.authentication.external.SyncManager;
import org.apache.jackrabbit.oak.spi.security.authentication.external.impl.ExternalLoginModule;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What Oak does with the password of an external user, under {@code Protected} unless a test says otherwise. */
class PasswordTest extends OnOak {

    private static final Map<String, Stub.Method> KNOWS_NOBODY =
            Map.of("getName", none -> IDP, "authenticate", any -> null, "getUser", any -> null);

    private final ExternalIdentities identities = new ExternalIdentityService(aem.sling(), aem.container.context);

    PasswordTest() {
        super(Aem.withoutIdp(Map.of("protectExternalIdentities", "Protected")));
        aem.container.addIdp(IDP, Map.of());
    }

    @BeforeEach
    void signUp() throws Exception {
        identities.createUser("ann", "secret", "club/a", IDP);
        identities.createGroup("gold", IDP);
        identities.grant("ann", "gold", IDP);
    }

    @Test
    void theUserIsInTheFolderAndLogsInWithThePassword() throws Exception {
        assertTrue(people.path("ann").startsWith("/home/users/club/a/"));
        assertTrue(identities.createUser("bob", null, "/home/users/club", IDP).startsWith("/home/users/club/"));
        assertEquals(List.of("ann;saml-idp"), people.values("ann", "rep:externalId"));
        assertPasswordGivesGold(true);
        assertThrows(LoginException.class, () -> aem.logIn("ann", "wrong"));
    }

    @Test
    void aSecondSignUpDoesNotGetTheAccount() throws Exception {
        assertChangesNothing(() ->
                assertThrows(AuthorizableExistsException.class, () -> identities.createUser("ANN", "x", null, IDP)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"/content", "../groups", "system/club", "/home/users/aem-identity-revocations"})
    void refusesAFolderThatIsNotForOrdinaryUsers(String folder) throws Exception {
        assertThrows(ConstraintViolationException.class, () -> identities.createUser("bob", "x", folder, IDP));
        assertNull(people.get("bob"));
    }

    @Test
    void refusesAnEmptyPassword() {
        assertThrows(ConstraintViolationException.class, () -> identities.createUser("bob", "", null, IDP));
    }

    @Test
    void aSyncKeepsThePasswordEvenWhenItTakesTheGroups() throws Exception {
        addProviderThatKnowsAnn();
        aem.logIn("ann", "from-idp").logout();
        assertPasswordGivesGold(true);

        people.edit("ann", node -> {
            node.getProperty("rep:lastSynced").remove();
            node.getProperty("rep:lastDynamicSync").remove();
        });
        aem.logIn("ann", "from-idp").logout();
        assertPasswordGivesGold(false);
    }

    @Test
    void aProviderThatChecksPasswordsDeletesAUserWhomItDoesNotKnow() throws Exception {
        addProvider(false, KNOWS_NOBODY);
        aem.logIn("ann", "secret").logout();
        assertNotNull(people.get("ann"));

        assertThrows(LoginException.class, () -> aem.logIn("ann", "wrong"));

        assertNull(people.get("ann"));
    }

    @Test
    void suchAProviderDeletesTheUserAtTheRightPasswordTooIfItIsAskedFirst() throws Exception {
        addProvider(true, KNOWS_NOBODY);

        assertThrows(LoginException.class, () -> aem.logIn("ann", "secret"));

        assertNull(people.get("ann"));
    }

    @Test
    void usersChangeTheirOwnPasswordUnderWarnButNotUnderProtected() throws Exception {
        var refusal = assertThrows(RepositoryException.class, () -> changeOwnPassword(aem));
        assertTrue(refusal.getMessage().contains("OakConstraint0076"), refusal::getMessage);

        try (Aem warn = Aem.withoutIdp(Map.of("protectExternalIdentities", "Warn"))) {
            warn.container.addIdp(IDP, Map.of());
            new ExternalIdentityService(warn.sling(), warn.container.context).createUser("ann", "secret", null, IDP);
            changeOwnPassword(warn);
            warn.logIn("ann", "changed").logout();
        }
    }

    @Test
    void aListedServiceUserChangesThePasswordUnderProtected() throws Exception {
        JackrabbitSession service = aem.asService("group-provisioner");
        service.getUserManager().getAuthorizable("ann", User.class).changePassword("changed");
        service.save();
        service.logout();

        assertThrows(LoginException.class, () -> aem.logIn("ann", "secret"));
        aem.logIn("ann", "changed").logout();
    }

    private static void changeOwnPassword(Aem aem) throws RepositoryException {
        JackrabbitSession own = (JackrabbitSession) aem.logIn("ann", "secret");
        try {
            own.getUserManager().getAuthorizable("ann", User.class).changePassword("changed", "secret");
            own.save();
        } finally {
            own.logout();
        }
    }

    private void assertPasswordGivesGold(boolean expected) throws RepositoryException {
        people.dropCache("ann");
        Session session = aem.logIn("ann", "secret");
        try {
            assertEquals(expected, aem.principalsOf(session).contains("gold"));
        } finally {
            session.logout();
        }
    }

    /** The provider takes the password "from-idp" and asserts no groups. */
    private void addProviderThatKnowsAnn() {
        ExternalUser ann = Stub.of(
                ExternalUser.class,
                Map.of(
                        "getId", none -> "ann",
                        "getPrincipalName", none -> "ann",
                        "getExternalId", none -> new ExternalIdentityRef("ann", IDP),
                        "getProperties", none -> Map.of(),
                        "getDeclaredGroups", none -> List.of()));
        addProvider(
                false,
                Map.of(
                        "getName", none -> IDP,
                        "authenticate",
                                given -> "from-idp".equals(new String(((SimpleCredentials) given[0]).getPassword()))
                                        ? ann
                                        : null));
    }

    /** Puts Oak's external login module before or after AEM's own modules. The next test's container removes it again. */
    private void addProvider(boolean isFirst, Map<String, Stub.Method> answers) {
        var context = aem.container.context;
        Map<String, Object> options = Map.of(
                "idp.name",
                IDP,
                "sync.handlerName",
                IDP,
                "provider",
                Stub.of(ExternalIdentityProvider.class, answers),
                "handlers",
                context.getService(context.getServiceReference(SyncManager.class)));
        var modules =
                new ArrayList<>(List.of(Configuration.getConfiguration().getAppConfigurationEntry("jackrabbit.oak")));
        modules.add(
                isFirst ? 0 : modules.size(),
                new AppConfigurationEntry(WiredModule.class.getName(), LoginModuleControlFlag.SUFFICIENT, options));
        Configuration.setConfiguration(new Configuration() {
            @Override
            public AppConfigurationEntry[] getAppConfigurationEntry(String realm) {
                return modules.toArray(AppConfigurationEntry[]::new);
            }
        });
    }

    /** Oak's module, with the services that its factory would give it in OSGi. */
    public static final class WiredModule extends ExternalLoginModule {
        @Override
        public void initialize(Subject subject, CallbackHandler handler, Map<String, ?> state, Map<String, ?> options) {
            setIdpManager(name -> (ExternalIdentityProvider) options.get("provider"));
            setSyncManager((SyncManager) options.get("handlers"));
            super.initialize(subject, handler, state, options);
        }
    }
}
