import { error } from './explanation';

/** Problems in AEM's configuration that block a run. */
export const CONFIGURATION = {
  'bundle-outdated': error(
    "The bundle is older than version 0.3. Version 0.2 can stop the IdP's revocations, and AEM's principal cache discards the writes of 0.1.",
    'Run `aem-identity setup` again, and deploy its packages. docs/setup.md lists the steps.',
  ),
  'service-user-rights': error(
    'The service user group-provisioner lacks rights.',
    'Deploy the package with its org.apache.sling.jcr.repoinit.RepositoryInitializer~*.cfg.json files. If the service user is under system/cq:services, grant it the same rights with a principal ACL.',
    'of-service-user',
  ),
  'system-principal-missing': error(
    'The service user group-provisioner is not in systemPrincipalNames, so Oak refuses its writes.',
    'Add group-provisioner to that list in org.apache.jackrabbit.oak.spi.security.authentication.external.impl.principal.ExternalPrincipalConfiguration.cfg.json.',
    'of-service-user',
  ),
  'aem-principal-missing': error(
    'systemPrincipalNames lacks this principal, which AEM itself needs. Without it, Data Synchronization or SAML logins cannot write dynamic memberships.',
    'Add the principal in ExternalPrincipalConfiguration.cfg.json, or run `aem-identity setup` again.',
    'of-service-user',
  ),
  'sync-handler-missing': error(
    'No sync handler has user.dynamicMembership=true, so Oak would ignore the names in rep:externalPrincipalNames.',
    'Deploy the DefaultSyncHandler~*.cfg.json and ExternalLoginModuleFactory~*.cfg.json that `aem-identity setup` writes.',
  ),
  'idp-not-mapped': error(
    'No sync handler is mapped to this IdP name. The name is case-sensitive.',
    'Pass --idp exactly as idp.name is spelled in ExternalLoginModuleFactory~*.cfg.json, or add that mapping.',
  ),
  'dynamic-groups-off': error(
    "This IdP's sync handler lacks group.dynamicGroups=true, so the members of a twin would not get the local group.",
    'Set group.dynamicGroups=true and user.dynamicMembership=true in DefaultSyncHandler~*.cfg.json.',
  ),
  'service-user-in-group': error(
    "The service user group-provisioner is a member of this group, so the bundle cannot work out which principals a twin's name gives.",
    'Remove the service user from the group, and grant it the rights that it needs directly.',
  ),
  'sync-erases-groups': error(
    "This IdP's sync handler has user.membershipNestingDepth=0, so a sync would remove every dynamic membership.",
    'Set user.membershipNestingDepth to 1 in DefaultSyncHandler~*.cfg.json, and deploy.',
  ),
  'login-misses-account': error(
    "This IdP's login handler adds ;idp to user IDs, so a login creates a second account and never reaches the migrated one.",
    'For SAML, set identitySyncType to idp_dynamic_simplified_id. For OIDC, turn off idpNameInPrincipals. docs/idp.md explains both.',
  ),
  'auto-membership-gain': error(
    "Every converted user would gain this group through the sync handler's autoMembership.",
    'Remove the group from autoMembership in DefaultSyncHandler~*.cfg.json, or accept the gain with --accept-gain GROUP.',
  ),
};
