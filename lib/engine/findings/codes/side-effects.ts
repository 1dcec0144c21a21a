import { info, unfinished, warning } from './explanation';

/** The side effects of a migration that a plan warns of. */
export const SIDE_EFFECTS = {
  'profiles-protected': warning(
    'Under protectExternalIdentities=Protected, converted users cannot edit their own profiles.',
    'Make profile changes through a service user that is in systemPrincipalNames.',
  ),
  'idp-may-delete-users': warning(
    'An identity provider with this name is registered. If the provider does not know a user, Oak deletes that user at a login.',
    'Make sure that the provider knows every user in the plan by the same ID.',
  ),
  'login-module-unused': warning(
    'An identity provider with this name is registered, but its login module is in a JAAS realm that no login uses.',
    'If people log in through that provider, remove jaas.realmName from ExternalLoginModuleFactory~*.cfg.json.',
  ),
  'login-module-without-provider': warning(
    "No identity provider with this name is registered, so the IdP's login module logs an error at every request.",
    'Start the provider. If there is none, set jaas.realmName to aem-identity-unused in ExternalLoginModuleFactory~*.cfg.json.',
  ),
  'remove-member-ineffective': warning(
    'From step 2 on, custom code that calls removeMember revokes nothing, because the user keeps the dynamic membership.',
    'Find that code with `aem-identity scan` and deploy its replacement first.',
  ),
  'timestamps-ahead': warning(
    "The users' sync timestamps are set ten years ahead, so that a sync cannot remove their memberships (OAK-12079). This also stops revocations and profile updates from the IdP.",
    'After the cut-over, run `aem-identity handover RUN --idp-export FILE`. Or plan with --timestamps now.',
  ),
  'idp-revocations-end': warning(
    "Today, the SAML handler removes these users from these groups when the IdP does. That stops at step 2, which sets the users' timestamps ahead.",
    'Run `aem-identity handover RUN --idp-export FILE` soon after the cut-over. Until then, revoke with the Java service.',
  ),
  'timestamps-now': warning(
    "A user's next sync replaces the user's names with the groups that the IdP sends. Groups that exist only in AEM are then lost.",
    'Make sure that the IdP sends every group, or plan with --timestamps ahead.',
  ),
  'belongs-to-idp': info(
    "The IdP syncs this user, so the run changes neither the user's names nor the timestamps. These memberships stay stored.",
    'After the cut-over, `aem-identity handover RUN --idp-export FILE` migrates those that the IdP sends.',
  ),
  'local-passwords': warning(
    'Converted users can still log in with their local password, which cannot be removed.',
    'Block form and Basic login at the dispatcher if only the IdP should let people in.',
  ),
  'many-groups': warning(
    'The user is in more than 150 groups. For such a user, Microsoft Entra ID leaves out the group claim.',
    "Before the hand-over, limit the claim to the application's groups.",
  ),
  'path-uncheckable': warning(
    'This path is not checked. It does not exist, or the service user is not allowed to read its access control entries.',
    'Correct the path, or grant group-provisioner jcr:read and jcr:readAccessControl on it. Then plan again.',
  ),
  'idp-name-differs': unfinished(
    "Some users have this IdP name, which differs from the run's IdP name only in letter case. They are left alone, and keep their stored memberships.",
    'If it is the same IdP, correct rep:externalId on those users, and run `aem-identity plan` again.',
  ),
  'idp-name-unmapped': warning(
    'Some users of a migrated group have this IdP name, and no sync handler is mapped to it. They are left alone, and keep their stored memberships.',
    'If it is an old name of this IdP, correct rep:externalId on those users, and run `aem-identity plan` again.',
  ),
  'twin-serves-nobody': info(
    'The group gets a twin, although no user of this run is a stored member of the group.',
    'Nothing to do. To avoid such a twin, plan with --group or --exclude.',
  ),
  'external-names-stay': warning(
    'The stored members of this external group get its name. A rollback keeps the name, because Oak does not allow adding stored members to a dynamic group.',
    'Nothing to do, if you accept that this part of the run cannot be undone.',
  ),
  'several-instances': warning(
    'Several publish pods answer at this address. If two pods write the same user or group at the same time, only one of the writes is kept.',
    'Apply, cut over and roll back at a time when few people register, join groups or leave groups. Validate afterwards.',
  ),
  'pods-not-sharing': warning(
    'A test write on one publish pod did not reach the others in time. A run would write to one pod, and refuse to cut over.',
    'Ask Adobe to enable Data Synchronization first. If it is enabled but slow, raise AEM_IDENTITY_SYNC_WAIT_SECONDS.',
  ),
};
