/** SARIF's levels. An `error` or a `warning` is code to change; a `note` is only worth knowing. */
export type Level = 'error' | 'warning' | 'note';

interface Rule {
  level: Level;
  why: string;
  replacement: string;
}

const useService = (call: string) =>
  `Call ${call} on the OSGi service dev.aemidentity.service.ExternalIdentities; see docs/java-service.md.`;

/** Every finding that `scan` can report. docs/scan.md lists the same codes. */
export const SCAN_CODES = {
  'local-user-creation': {
    level: 'error',
    why: 'The new user is local, so every run of this code leaves somebody to migrate again.',
    replacement:
      `${useService('createUser(userId, password, folder, idpName)')} ` +
      'The shorter createUser(userId, idpName) sets no password, so that user cannot log in with one. ' +
      'The IdP never checks or removes the password, and a provider that checks passwords, such as LDAP, makes Oak delete a user whom the provider does not know.',
  },
  'local-group-creation': {
    level: 'error',
    why: 'The new group is local and has no twin, so it cannot have dynamic members.',
    replacement: useService('createGroup(groupId, idpName)'),
  },
  'stored-membership-grant': {
    level: 'error',
    why: 'This stores the user on the group node, which is what the cut-over removes. On a twin, Oak refuses it.',
    replacement: useService('grant(userId, groupId, idpName)'),
  },
  'stored-membership-removal': {
    level: 'error',
    why: 'After the cut-over the user is not stored on the group, so this revokes nothing and the user keeps access.',
    replacement: useService('revoke(userId, groupId, idpName)'),
  },
  'nested-group-removal': {
    level: 'error',
    why: "A group's members include its twin. Once the twin is removed, all its dynamic members lose the group's access.",
    replacement: `Skip members that have a rep:externalId and are groups, or list the members without the twin. ${useService('getDeclaredMembers(groupId, idpName)')}`,
  },
  'declared-membership-read': {
    level: 'warning',
    why: 'After the cut-over a user is a declared member of the twin "group;idp", and no longer of the group itself.',
    replacement: `${useService('getDeclaredMembers, isDeclaredMember or declaredMemberOf')} They give the same answer before and after the migration.`,
  },
  'unresolved-call': {
    level: 'note',
    why: "The method has the name of one in Jackrabbit's user API, but the source does not show the receiver's type.",
    replacement: 'Check the call, or assign its receiver to a variable with a declared type and scan again.',
  },
  'invalid-protection-level': {
    level: 'error',
    why: 'Oak accepts only None, Warn and Protected. With any other value the repository does not start.',
    replacement: 'Set protectExternalIdentities to "Protected" (what Adobe\'s guide calls "Strict") or "Warn".',
  },
  'service-user-not-listed': {
    level: 'error',
    why: 'Oak lets only the service users in systemPrincipalNames write external IDs and dynamic memberships.',
    replacement: 'Add the service user to systemPrincipalNames of ExternalPrincipalConfiguration, keeping the others.',
  },
  'aem-principals-dropped': {
    level: 'error',
    why: "This list replaces AEM's own. Without AEM's names, content distribution and the SAML migration cannot write external identities.",
    replacement: 'Add "sling-distribution" and "saml-migration-service" to systemPrincipalNames, keeping the others.',
  },
  'missing-sync-handler': {
    level: 'error',
    why: 'Without a sync handler every write succeeds, but dynamic memberships grant nothing.',
    replacement:
      'Add a DefaultSyncHandler with user.dynamicMembership and group.dynamicGroups set to true, and name it in an ' +
      'ExternalLoginModuleFactory. For SAML, set identitySyncType to "idp_dynamic_simplified_id" instead.',
  },
  'missing-login-module': {
    level: 'error',
    why: 'A sync handler applies to an IdP only when a login module links the two.',
    replacement:
      "Add an ExternalLoginModuleFactory with this handler's name in sync.handlerName and the IdP's in idp.name.",
  },
  'dynamic-groups-off': {
    level: 'error',
    why: 'Unless both settings are on, members of a twin do not inherit the local group and lose its access.',
    replacement: 'Set user.dynamicMembership and group.dynamicGroups to true.',
  },
  'zero-nesting-depth': {
    level: 'error',
    why: "At depth 0, a sync removes all of the user's dynamic memberships, whatever groups the IdP sends.",
    replacement: 'Set user.membershipNestingDepth to 1.',
  },
  'provider-in-unused-realm': {
    level: 'error',
    why: "The IdP's login module is in a JAAS realm that AEM does not use, so nobody can log in through this provider.",
    replacement: 'Remove jaas.realmName from the login module, or run setup again with --provider --force.',
  },
  'possible-provider': {
    level: 'note',
    why: "The IdP's login module is in a JAAS realm that AEM does not use, and the source does not show whether a provider needs it.",
    replacement: "If the provider has the IdP's name, remove jaas.realmName from the login module.",
  },
  'login-module-without-provider': {
    level: 'note',
    why: "Setup's login module is in the default JAAS realm. Without a provider, it logs an ERROR at every anonymous request.",
    replacement:
      'Run setup again with --no-provider --force, unless a bundle that scan cannot see has a provider of this name.',
  },
  'idp-name-mismatch': {
    level: 'error',
    why: 'IdP names are compared exactly, case included. Under another name, dynamic memberships grant nothing.',
    replacement:
      "Use one spelling in idp.name, for --idp, and in SAML's idpIdentifier, OIDC's idp or LDAP's provider.name.",
  },
  'saml-local-sync': {
    level: 'error',
    why: 'At each login this SAML handler would create local users or store the memberships that the cut-over removed.',
    replacement: 'Set identitySyncType to "idp_dynamic_simplified_id".',
  },
  'saml-suffixed-ids': {
    level: 'warning',
    why: 'This SAML handler names users "user;idp", while migrated users keep their plain IDs. They would get a second account.',
    replacement: 'If migrated users log in through this handler, set identitySyncType to "idp_dynamic_simplified_id".',
  },
  'oidc-bare-group-names': {
    level: 'warning',
    why: 'An OIDC login takes group names as the IdP sends them. "gold" does not give the twin "gold;idp", and Oak drops it because a local group has that name.',
    replacement:
      'Make the IdP send each group as "group;idp" and mark this line with aem-identity-ignore, or add the suffix ' +
      'to group names in a UserInfoProcessor of your own.',
  },
  'oidc-suffixed-ids': {
    level: 'warning',
    why: 'An OIDC login names users "user;idp", while migrated users keep their plain IDs. They would get a second account.',
    replacement: 'If migrated users log in here, turn idpNameInPrincipals off and make the IdP send "group;idp".',
  },
  'provisioned-user': {
    level: 'warning',
    why: 'Each deployment creates this user as a local user wherever it is missing.',
    replacement: `Make it a service user, or remove it here. ${useService('createUser(userId, password, folder, idpName)')}`,
  },
  'provisioned-group': {
    level: 'note',
    why: 'The group is local. That is fine once it has a twin, but a new environment starts without one.',
    replacement: `Keep it for its ACLs, and give it a twin. ${useService('createGroup(groupId, idpName)')}`,
  },
  'provisioned-membership': {
    level: 'warning',
    why: 'This changes only stored memberships: adding a user undoes the cut-over, and removing one revokes nothing.',
    replacement: `Remove the membership here. ${useService('grant or revoke(userId, groupId, idpName)')}`,
  },
  'repoinit-unlinks-twin': {
    level: 'error',
    why: "Once the twin is out of its group, all its dynamic members lose the group's access.",
    replacement: 'Remove the statement.',
  },
  'provisioning-unlinks-twin': {
    level: 'error',
    why: "Once the twin is out of its group, all its dynamic members lose the group's access.",
    replacement: 'Remove the command or the configuration. To remove other nested groups, name each of them.',
  },
  'package-unlinks-twin': {
    level: 'error',
    why: "Each installation overwrites the group's member list. That removes the twin, so all dynamic members lose the group's access.",
    replacement: 'Set mode="merge" on the filter, or take the group out of the package and create it with repoinit.',
  },
  'package-replaces-user': {
    level: 'warning',
    why: "Each installation overwrites the migrated user with the package's copy, which lacks the user's dynamic memberships.",
    replacement: 'Take the user out of the package, or set mode="merge" on the filter.',
  },
  'package-replaces-folder': {
    level: 'error',
    why: 'Each installation deletes what the package lacks in this folder, which can be users, groups, twins and the record of revocations.',
    replacement: 'Set mode="merge" on the filter, or narrow it to the nodes that the package has.',
  },
  'actool-unlinks-twin': {
    level: 'error',
    why: 'At each deployment the AC Tool removes nested groups that it does not manage, so the members of twins lose access.',
    replacement:
      'Make defaultUnmanagedExternalMembersRegex in global_config match the twins, as ".*;my-idp" does, and likewise ' +
      "a group's own unmanagedExternalMembersRegex.",
  },
  'unparsable-file': {
    level: 'note',
    why: 'The file was checked only in part or not at all, so findings may be missing.',
    replacement: 'Correct the file and scan again, or check it yourself.',
  },
} as const satisfies Record<string, Rule>;

export type ScanCode = keyof typeof SCAN_CODES;
