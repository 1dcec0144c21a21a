package dev.aemidentity.sandbox.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.Group;

/** Makes only the writes of a migration, in batches that the caller has worked out. No migration can be faster. */
record Floor(Writes writes) {

    void nestTwins(JsonNode batch) throws RepositoryException {
        for (Authorizable group : findAll(batch)) {
            writes.nestTwin((Group) group);
        }
    }

    void convertUsers(JsonNode batch) throws RepositoryException {
        List<Authorizable> users = findAll(batch);
        for (int index = 0; index < users.size(); index++) {
            Authorizable user = users.get(index);
            writes.setExternalId(user, user.getID());
            writes.setNames(user, texts(batch.get(index).path("names")));
            writes.postponeSync(user);
        }
    }

    void removeUsers(JsonNode batch) throws RepositoryException {
        List<Authorizable> groups = findAll(batch);
        for (int index = 0; index < groups.size(); index++) {
            ((Group) groups.get(index))
                    .removeMembers(texts(batch.get(index).path("members")).toArray(String[]::new));
        }
    }

    /** All reads come before the first write, and go by path, which needs no query. */
    private List<Authorizable> findAll(JsonNode batch) throws RepositoryException {
        List<Authorizable> identities = new ArrayList<>();
        for (JsonNode item : batch) {
            identities.add(writes.findByPath(item.path("path").asText()));
        }
        return identities;
    }

    private static List<String> texts(JsonNode array) {
        return array.valueStream().map(JsonNode::asText).toList();
    }
}
