package dev.aemidentity.sandbox.idp;

import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.Credentials;
import org.apache.jackrabbit.oak.spi.security.authentication.credentials.CredentialsSupport;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalGroup;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentity;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityProvider;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityRef;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalUser;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;

/** An identity provider that knows only the {@link Assertion} of the current login, as those of SAML and OIDC do. */
@Component(service = ExternalIdentityProvider.class, configurationPolicy = ConfigurationPolicy.REQUIRE)
public final class AssertionProvider implements ExternalIdentityProvider, CredentialsSupport {
    private final String name;
    private final Map<String, String> groupsByExternalId = new HashMap<>();

    @Activate
    public AssertionProvider(Map<String, Object> configuration) {
        name = (String) configuration.get("name");
    }

    AssertionProvider(Assertion assertion) {
        name = assertion.idpName();
        assertion.groups().forEach(group -> groupsByExternalId.put(assertion.externalIdOf(group), group));
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public ExternalUser authenticate(Credentials credentials) {
        if (!(credentials instanceof Assertion assertion)) {
            return null;
        }
        List<ExternalIdentityRef> groups = assertion.groups().stream()
                .map(assertion::externalIdOf)
                .map(this::referenceToGroup)
                .toList();
        return new AssertedUser(assertion.userId(), new ExternalIdentityRef(assertion.userId(), name), groups);
    }

    /** Oak asks for the groups of the assertion that it is working on. */
    @Override
    public ExternalIdentity getIdentity(ExternalIdentityRef reference) {
        return name.equals(reference.getProviderName()) ? getGroup(reference.getId()) : null;
    }

    @Override
    public ExternalGroup getGroup(String id) {
        return new AssertedGroup(groupsByExternalId.getOrDefault(id, id), referenceToGroup(id));
    }

    @Override
    public ExternalUser getUser(String id) {
        return null;
    }

    @Override
    public Iterator<ExternalUser> listUsers() {
        return Collections.emptyIterator();
    }

    @Override
    public Iterator<ExternalGroup> listGroups() {
        return Collections.emptyIterator();
    }

    @Override
    @SuppressWarnings("rawtypes")
    public Set<Class> getCredentialClasses() {
        return Set.of(Assertion.class);
    }

    @Override
    public String getUserId(Credentials credentials) {
        return credentials instanceof Assertion assertion ? assertion.userId() : null;
    }

    @Override
    public Map<String, ?> getAttributes(Credentials credentials) {
        return Map.of();
    }

    @Override
    public boolean setAttributes(Credentials credentials, Map<String, ?> attributes) {
        return false;
    }

    private ExternalIdentityRef referenceToGroup(String id) {
        return new ExternalIdentityRef(id, name);
    }

    /** A user or group whose principal name is its ID, with no profile. */
    private interface Asserted extends ExternalIdentity {
        @Override
        default String getPrincipalName() {
            return getId();
        }

        @Override
        default String getIntermediatePath() {
            return null;
        }

        @Override
        default Map<String, ?> getProperties() {
            return Map.of();
        }
    }

    private record AssertedUser(
            String getId, ExternalIdentityRef getExternalId, Iterable<ExternalIdentityRef> getDeclaredGroups)
            implements Asserted, ExternalUser {}

    private record AssertedGroup(String getId, ExternalIdentityRef getExternalId) implements Asserted, ExternalGroup {
        @Override
        public Iterable<ExternalIdentityRef> getDeclaredGroups() {
            return List.of();
        }

        @Override
        public Iterable<ExternalIdentityRef> getDeclaredMembers() {
            return List.of();
        }
    }
}
