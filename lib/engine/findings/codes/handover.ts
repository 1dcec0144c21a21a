import { info, NOTHING, unfinished, warning } from './explanation';

const AGAIN = 'Then export again, and repeat the hand-over.';
const OR_ACCEPT = 'If the difference is intended, add --accept with the ID of the user or the group.';

/** What a hand-over finds. */
export const HANDOVER = {
  'idp-unknown-user': warning(
    "The user is not in the IdP's export, and was not handed over.",
    `If the user needs to log in, create the user at the IdP. ${AGAIN}`,
    'shown-by-export',
  ),
  'idp-other-id': warning(
    'The IdP seems to know this user by another ID, so a login would create a second account. The user was not handed over.',
    `Make the IdP send the ID that the user has in AEM. ${AGAIN}`,
    'shown-by-export',
  ),
  'idp-disabled-user': warning(
    'The user is disabled at the IdP, and was not handed over.',
    'Disable the user in AEM too, or enable the user at the IdP and repeat the hand-over.',
    'shown-by-export',
  ),
  'idp-too-many-groups': warning(
    "The user has more groups at the IdP than the IdP puts into a claim, so a sync would remove all the user's groups. The user was not handed over.",
    `Limit the claim to the application's groups. ${AGAIN} If your protocol allows more groups, add --accept with the user's ID.`,
    'shown-by-export',
  ),
  'idp-would-lose': warning(
    'The user would lose these groups at the next sync, and so was not handed over.',
    `Add the user to these groups at the IdP, or link the IdP's own groups with --map. ${OR_ACCEPT}`,
    'shown-by-export',
  ),
  'idp-would-gain': warning(
    'The user would gain these groups at the next sync, and so was not handed over.',
    `Remove the user from these groups at the IdP. ${OR_ACCEPT}`,
    'shown-by-export',
  ),
  'idp-spells-otherwise': unfinished(
    "The IdP seems to send one of this user's groups under a name that is not the twin's name, so a sync might remove the group. The user is left alone.",
    'Keep the timestamps ahead, which is the default of a plan. After the cut-over, run `aem-identity handover RUN --idp-export FILE --map FILE`.',
    'found-by-planning',
  ),
  'synced-anyway': warning(
    'This run was planned with --timestamps now. So the IdP syncs all users of the run at their next login, including those who are not handed over.',
    "Correct the IdP's data at once for each user whom a finding names. Nothing protects these users from the sync.",
  ),
  'difference-accepted': info(
    'The next sync changes the groups of this user, and the operator has accepted that.',
    NOTHING,
  ),
  'stamped-since': warning(
    "A later run or the Java service has set this user's timestamps, so the user was not handed over.",
    'Hand over the later run. If the Java service has set the timestamps, repeat the hand-over with --idp-export.',
  ),
  'link-would-admit': warning(
    'This person is not in the local group, and would get it through the link, now or at the next login.',
    `Remove the person from the group at the IdP. ${OR_ACCEPT}`,
  ),
  'link-collides': warning(
    "This name cannot be linked, because it is the ID of the group, of its twin or of another identity, perhaps in a different letter case. A sync drops such a name, unless it is exactly the twin's name.",
    "Remove the row from the map. Make the login give exactly the group's ID followed by ;idp, or give the group a completely different name at the IdP.",
  ),
  'link-is-twin': warning(
    "This name belongs to another local group's twin, and cannot be linked.",
    'Make that other local group a member of this group instead, and remove the row from the map.',
  ),
  'link-has-members': warning(
    "The IdP's group of this name has stored members, who would all get the local group.",
    'Migrate these members first with `aem-identity plan --include-external-members`, or wait until the IdP has synced them.',
  ),
  'link-name-too-long': warning(
    'This name has 100 characters or more. Oak compares only the first 100 characters, and could confuse it with another name.',
    'Make the IdP send a shorter name, such as the ID of the group.',
  ),
  'link-group-unfit': warning(
    'AEM has no local group with this ID, or the run leaves the group alone. So nothing can be linked to it.',
    'Correct the column "group" of the map, or remove the row.',
  ),
};
