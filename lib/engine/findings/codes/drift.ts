import { info, NEXT_RUN, NOTHING, REVOKE_BY_NAME, unfinished, warning } from './explanation';

/** Differences from the plan that a step finds in AEM. */
export const DRIFT = {
  'user-gone': info('The user was deleted after the plan.', NOTHING),
  'group-gone': info('The group was deleted after the plan.', NOTHING),
  'user-changed': info(
    'The user became external, or was changed, after the plan. The run kept the values that it found on the user.',
    NOTHING,
  ),
  'left-group': info("The user left the group after the plan, and so did not get the twin's name.", NOTHING),
  'joined-after-plan': unfinished(
    'The user joined the group after the plan and keeps the stored membership.',
    `${NEXT_RUN} If the IdP syncs the user, also hand that run over with an export that has the group.`,
    'lists-groups',
  ),
  'name-withheld': unfinished(
    "The group's twin was missing or not nested in the group, so the user keeps only the stored membership.",
    NEXT_RUN,
  ),
  'name-missing': unfinished(
    "The user does not have the twin's name, and so keeps the stored membership.",
    NEXT_RUN,
    'lists-groups',
  ),
  'would-gain': unfinished(
    'The user was left alone, because converting would give the user additional principals.',
    "Check which groups the twins are members of, and check the sync handler's autoMembership. Then plan again.",
    'refused-write',
  ),
  'would-change-access': unfinished(
    "The user was left alone, because an access control entry for one of the user's twins would change what the user can read.",
    'Remove that entry, then plan again.',
    'refused-write',
  ),
  'unsafe-change': unfinished(
    'The change was not saved, because Oak showed that its result would not be the intended one.',
    "Remove the cause that the finding's detail names, then plan again.",
    'refused-write',
  ),
  'write-failed': unfinished(
    'The repository refused this one change. The other changes of the batch were made.',
    "Remove the cause that the finding's detail names. Then plan again, or repeat the rollback.",
    'refused-write',
  ),
  'revocation-pending': warning(
    'Someone removed the stored membership, but the user still has the group through the name that this run wrote.',
    'Run `aem-identity cutover RUN` or `aem-identity rollback RUN`. Both commands remove the name.',
    'may-be-revoked',
    'lists-groups',
  ),
  'name-withdrawn': info(
    "Someone removed the stored membership, so the run also removed the twin's name from the user.",
    NOTHING,
  ),
  'name-not-ours': warning(
    "The stored membership is gone. The run kept the twin's name, because the user had that name before the run, or the Java service has granted it since.",
    REVOKE_BY_NAME,
    'may-be-revoked',
    'lists-groups',
  ),
  'in-doubt': warning(
    "The stored membership is gone, and the ledger cannot show who removed it. So the user keeps the twin's name.",
    REVOKE_BY_NAME,
    'may-be-revoked',
  ),
};
