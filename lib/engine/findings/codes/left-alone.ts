import { info, NOTHING, warning } from './explanation';

/** Why a plan leaves a user or a group as it is. */
export const LEFT_ALONE = {
  'built-in': info('This user or group is built into the repository, and stays local.', NOTHING),
  'service-user': info('Service users stay local and keep their stored memberships.', NOTHING),
  'technical-account': info('This account is allowed to call the bundle, and is left alone.', NOTHING),
  'other-idp': info(
    'This user or group belongs to another IdP.',
    "If you want to migrate it, plan a run with that IdP's name.",
  ),
  'external-group': info('This group is already an external group.', 'Give the ID of its local group instead.'),
  administrator: warning(
    'This user or group has administrator rights, or may impersonate anyone. After a migration, the IdP could grant these rights.',
    'Leave it local, or plan with --include-administrators.',
    'stays-local',
  ),
  'disabled-user': warning(
    'The user is disabled, and a later sync could enable the user again.',
    'Delete the user, leave the user local, or plan with --include-disabled.',
    'stays-local',
  ),
  'stored-in-external-group': warning(
    "The user is a stored member of one of this IdP's groups. Oak makes that membership dynamic at the user's next sync, but only if the run does not write to the user first.",
    'Wait for that sync and plan again, or plan with --include-external-members.',
    'stays-local',
    'found-by-planning',
  ),
  'external-id-taken': warning(
    'Another account already has the external ID that this user would get. This can happen after a login that spelled the ID differently.',
    'Merge the two accounts and delete one, then run `aem-identity plan` again.',
    'stays-local',
    'found-by-planning',
  ),
  excluded: info('The operator excluded this user or group.', NOTHING, 'stays-local'),
  'exclusion-unmatched': warning(
    'The exclusion matches no user or group, so it protects nobody.',
    'If the ID is misspelt, correct it and plan again.',
  ),
  'unknown-id': warning(
    'This ID is in the list, but AEM has no such user or group.',
    'Check the spelling. Also check that you did not give a list of users as a list of groups, or the reverse.',
  ),
  'id-has-idp-suffix': warning(
    "The group is local, but its ID already ends in the IdP's suffix.",
    'Move its members and rights to a group with another ID, and delete this group.',
    'stays-local',
  ),
  'id-too-long': warning(
    'The ID is too long. A group ID must be under 100 characters, and a user ID may have at most 1,000.',
    'Move the memberships and rights to a user or group with a shorter ID.',
    'stays-local',
  ),
  'twin-name-taken': warning(
    "Another user or group already has the name that this group's twin needs. Nesting it in the group could give other people access.",
    'Rename or delete that user or group, then plan again.',
    'stays-local',
  ),
  'twin-grants-more': warning(
    "The group's twin is also a member of another group. The migrated users would gain that other group.",
    'Remove the twin from that other group, then plan again.',
    'stays-local',
  ),
  'twin-name-held': warning(
    'A user who is not in the group already has the name of its twin, and would gain the group.',
    'Remove that name from the user, or plan with --accept-gain GROUP.',
    'stays-local',
  ),
};
