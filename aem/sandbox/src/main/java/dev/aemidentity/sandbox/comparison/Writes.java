package dev.aemidentity.sandbox.comparison;

import java.util.Calendar;
import java.util.List;
import javax.jcr.ItemNotFoundException;
import javax.jcr.RepositoryException;
import javax.jcr.Value;
import javax.jcr.ValueFactory;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.Group;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityRef;

/** The lookups and writes that {@link Guide} and {@link Floor} have in common. */
final class Writes {
    private final UserManager users;
    private final ValueFactory values;
    private final String idpName;

    Writes(JackrabbitSession session, String idpName) throws RepositoryException {
        this.users = session.getUserManager();
        this.values = session.getValueFactory();
        this.idpName = idpName;
    }

    Authorizable findById(String id) throws RepositoryException {
        return require(users.getAuthorizable(id), id);
    }

    Authorizable findByPath(String path) throws RepositoryException {
        return require(users.getAuthorizableByPath(path), path);
    }

    String twinName(Group group) throws RepositoryException {
        return group.getID() + ";" + idpName;
    }

    void nestTwin(Group group) throws RepositoryException {
        Group twin = users.createGroup(twinName(group));
        setExternalId(twin, group.getID());
        group.addMember(twin);
    }

    void setExternalId(Authorizable identity, String id) throws RepositoryException {
        identity.setProperty("rep:externalId", values.createValue(new ExternalIdentityRef(id, idpName).getString()));
    }

    void setNames(Authorizable user, List<String> names) throws RepositoryException {
        user.setProperty(
                "rep:externalPrincipalNames",
                names.stream().map(values::createValue).toArray(Value[]::new));
    }

    void postponeSync(Authorizable user) throws RepositoryException {
        Calendar time = Calendar.getInstance();
        time.add(Calendar.YEAR, 10);
        Value inTenYears = values.createValue(time);
        user.setProperty("rep:lastSynced", inTenYears);
        user.setProperty("rep:lastDynamicSync", inTenYears);
    }

    private static Authorizable require(Authorizable identity, String key) throws ItemNotFoundException {
        if (identity == null) {
            throw new ItemNotFoundException(key);
        }
        return identity;
    }
}
