package dev.aemidentity.migration.request;

import java.util.List;

/**
 * The operator's choices: the IdP, whom to include, the groups that users may gain, and the paths for the access check.
 */
public record Policy(
        String idp,
        boolean includeAdministrators,
        boolean includeDisabled,
        boolean includeExternalMembers,
        List<String> acceptedGains,
        List<String> checkPaths) {

    public Policy {
        Require.text(idp, "policy.idp");
        acceptedGains = Require.texts(acceptedGains, "policy.acceptedGains");
        checkPaths = Require.texts(checkPaths, "policy.checkPaths");
    }

    public static Policy defaults(String idp) {
        return new Policy(idp, false, false, false, List.of(), List.of());
    }

    public boolean acceptsGainOf(String groupId) {
        return acceptedGains.stream().anyMatch(groupId::equalsIgnoreCase);
    }
}
