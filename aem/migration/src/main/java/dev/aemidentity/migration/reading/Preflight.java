package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.ledger.Ledger;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Platform;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Principals;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import javax.jcr.RepositoryException;
import javax.jcr.nodetype.ConstraintViolationException;
import org.apache.jackrabbit.api.JackrabbitSession;

/** Finds out, without writing, whether names would take effect and what else a converted user would get. */
public final class Preflight {

    public record Request(Policy policy) {
        public Request {
            Require.present(policy, "policy");
        }
    }

    /**
     * @param missingRights the paths at which the service user lacks what its repoinit grants
     * @param unacceptedGains the groups that every converted user would gain and the operator has not accepted
     * @param serviceUserGroups the groups in which the service user is a stored member. They would look like such gains
     * @param uncheckablePaths the check paths that are missing, or whose access control the service user cannot read
     */
    public record Result(
            List<String> missingRights,
            boolean listed,
            String support,
            List<String> unacceptedGains,
            List<String> serviceUserGroups,
            Set<String> acceptedPrincipals,
            List<String> uncheckablePaths,
            Platform platform) {}

    private static final String[] MANAGE = {"jcr:read", "jcr:modifyAccessControl", "rep:userManagement", "rep:write"};

    private Preflight() {}

    public static Result run(Call call, Request request) throws RepositoryException {
        List<String> missingRights = new ArrayList<>();
        missingRights.addAll(AccessCheck.lacking(call.session(), List.of(Walk.USERS, Walk.GROUPS), MANAGE));
        missingRights.addAll(AccessCheck.lacking(call.session(), List.of(Ledger.PARENT), "jcr:read", "rep:write"));
        if (!missingRights.isEmpty()) {
            return new Result(missingRights, false, null, List.of(), List.of(), Set.of(), List.of(), call.platform());
        }
        boolean listed = isListed(call.session());
        View view = new View(call, request.policy());
        return new Result(
                missingRights,
                listed,
                Json.spell(view.principals.support()),
                unacceptedGains(view),
                view.storedGroupsOf(view.directory.serviceUser()).stream()
                        .map(Identity::id)
                        .toList(),
                view.acceptedGains(),
                AccessCheck.uncheckable(call.session(), request.policy().checkPaths()),
                call.platform());
    }

    /**
     * Saving names without an external ID always fails. The error code shows whether {@code systemPrincipalNames} lists
     * the session.
     */
    private static boolean isListed(JackrabbitSession session) throws RepositoryException {
        Directory directory = new Directory(session);
        directory.write(directory.findUser(Directory.SERVICE_USER), new ExternalState(null, List.of(), null, null));
        try {
            session.save();
            throw new RepositoryException(
                    "Oak accepted names without an external ID: its external identity validator is off.");
        } catch (ConstraintViolationException e) {
            return String.valueOf(e.getMessage()).contains("OakConstraint0072");
        } finally {
            session.refresh(false);
        }
    }

    private static List<String> unacceptedGains(View view) throws RepositoryException {
        Set<String> gains = new TreeSet<>(view.principals.automatic());
        gains.remove(Principals.EVERYONE);
        gains.removeAll(view.acceptedGains());
        List<String> ids = new ArrayList<>();
        for (String principal : gains) {
            ids.add(view.idOf(principal));
        }
        return ids;
    }
}
