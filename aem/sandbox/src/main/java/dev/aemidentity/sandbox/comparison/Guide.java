package dev.aemidentity.sandbox.comparison;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.Group;

/** The three steps as Adobe's guide describes them: one request for each identity, and no check that access is kept. */
record Guide(Writes writes) {

    void nestTwin(String groupPath) throws RepositoryException {
        writes.nestTwin((Group) writes.findByPath(groupPath));
    }

    void convertUser(String userId) throws RepositoryException {
        Authorizable user = writes.findById(userId);
        // The guide sets the external ID first. Looking up the memberships first gives the same result, and is faster.
        List<String> names = new ArrayList<>();
        for (Iterator<Group> groups = user.declaredMemberOf(); groups.hasNext(); ) {
            Group group = groups.next();
            if (!"everyone".equals(group.getID())) {
                names.add(writes.twinName(group));
            }
        }
        if (!user.hasProperty("rep:externalId")) {
            writes.setExternalId(user, userId);
        }
        if (!names.isEmpty()) {
            writes.setNames(user, names);
        }
        writes.postponeSync(user);
    }

    void removeUsers(String groupPath) throws RepositoryException {
        Group group = (Group) writes.findByPath(groupPath);
        for (Iterator<Authorizable> members = group.getDeclaredMembers(); members.hasNext(); ) {
            Authorizable member = members.next();
            if (!member.isGroup()) {
                group.removeMember(member);
            }
        }
    }
}
