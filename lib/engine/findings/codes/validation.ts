import { ACCEPT, error, info, NOTHING, REPAIR, unfinished, warning } from './explanation';

/** What a validation finds. The errors are in the order in which they should be mended. */
export const VALIDATION = {
  'twin-ineffective': error(
    "The twin is nested in its group, but users with the twin's name do not get the group's principals.",
    'Run `aem-identity doctor` and restore the sync handler, then run `aem-identity validate`.',
    'wrong-access',
  ),
  'idp-stopped-sending': error(
    'Several users have lost this group at a sync, and the IdP has sent it to nobody since. The group may have a new name at the IdP, or the claim may be broken.',
    `Correct the IdP, or link the new name with \`aem-identity handover RUN --idp-export FILE --map FILE\`. ${ACCEPT}`,
  ),
  'access-lost': error(
    'The user has lost a group that a run migrated, and nothing shows that this was intended.',
    `Run \`aem-identity repair\`. If the IdP syncs the user, have the IdP send the group instead. Or, to make the memberships local again, run \`aem-identity rollback RUN --restore-all\`. ${ACCEPT}`,
    'wrong-access',
  ),
  'instances-diverge': error(
    'Writes on one publish pod do not reach the others: Data Synchronization is off, has stopped, or is far behind.',
    'Ask Adobe to check Data Synchronization, or raise AEM_IDENTITY_SYNC_WAIT_SECONDS. Then repeat the command. If users reach the other pods and only the test writes do not, set AEM_IDENTITY_POD_MARKERS=false.',
  ),
  'twin-unlinked': error(
    'The twin was deleted, replaced or taken out of its group. AC Tool can do that, and so can publishing the group.',
    `Run \`aem-identity repair\`. Then run \`aem-identity scan\` to find what removes the twin. ${ACCEPT}`,
  ),
  'conversion-missing': error(
    'The user was converted, but is not converted any more. The user was created again or overwritten by a package, or the change was lost with a pod.',
    `If it is the same person, run \`aem-identity repair\`. ${ACCEPT}`,
  ),
  'name-lost': error(
    "The user has lost a twin's name that a run wrote. For now, the user still has the group in another way.",
    REPAIR,
  ),
  'run-expired': error(
    "This run's records have expired in State, so the run can no longer be validated or rolled back.",
    "Check the run's users yourself, then run `aem-identity forget RUN --yes`.",
  ),
  'sync-held-back': error(
    "The user belongs to the IdP, but other code has set the user's timestamps ahead. So the IdP's revocations no longer arrive.",
    `Run \`aem-identity repair\`. Then run \`aem-identity scan\` to find the code that writes the timestamps. ${ACCEPT}`,
  ),
  'member-stored-again': error(
    'The user is a stored member of the group again, although the cut-over removed that membership. A revocation at the IdP would not end a stored membership.',
    `If only some pods have the stored membership, run \`aem-identity repair\`. Otherwise run \`aem-identity plan\` again, and apply that run. ${ACCEPT}`,
  ),
  'revocation-ignored': error(
    'The membership was revoked or removed, but the user has the group through a name. An old copy of the user has brought the name back, or a cancelled run has left it.',
    `Run \`aem-identity repair\`, or call the Java service's revoke. ${ACCEPT}`,
  ),
  'access-gained': error(
    'The migration gives the user principals that the user did not have before.',
    `Take the twin out of the other group or remove the autoMembership, then run \`aem-identity validate\`. ${ACCEPT}`,
    'wrong-access',
  ),
  'conversion-remains': error(
    'The run is rolled back, but a publish pod still has what the run wrote to this user. That pod did not answer during the rollback, or received an old copy from another pod.',
    `Run \`aem-identity rollback RUN\` again. ${ACCEPT}`,
  ),
  'twin-remains': error(
    "The run is rolled back, but some publish pods still have the twin in its group. On those pods, a user with the twin's name gets the group.",
    `Run \`aem-identity rollback RUN\` again. ${ACCEPT}`,
  ),
  'user-differs': error(
    'The publish pods disagree about this user. This happens when two pods write at the same time. The detail says what only some pods have.',
    `Make the intended change again, with the Java service's grant or revoke, and run \`aem-identity validate\`. ${ACCEPT}`,
  ),
  'pods-unsettled': warning(
    "The run has never seen the publish pods share users, so it compared them without waiting further. If Data Synchronization is only slow, the run's writes may still arrive.",
    'If Data Synchronization is off, there is nothing to do. Otherwise run `aem-identity validate` when it has caught up.',
  ),
  'pod-gone': warning(
    'This publish pod stopped answering. The run waited for AEM_IDENTITY_POD_WAIT_SECONDS, and then continued without the pod.',
    'Nothing to do after a deployment. If the pod comes back, run `aem-identity validate`.',
  ),
  'ledger-lost': warning(
    'The ledger had no record of the run, which is normal on a new pod. The run claimed the ledger again.',
    'Read the findings in-doubt and name-kept. From now on, a user keeps access wherever the run cannot prove a revocation.',
  ),
  'stays-stored': warning(
    'The user belongs to the IdP, which has not sent this group. So the membership stays stored, and the IdP cannot revoke it.',
    'If the IdP should decide, add the user to the group there, and run `aem-identity handover RUN --idp-export FILE`.',
    'stays-local',
  ),
  'run-unfinished': warning(
    'This run stopped before the end of its plan. The validation covers what the run has written. The rest is unchanged.',
    'Run `aem-identity resume RUN`. If the run was cancelled, run `aem-identity plan` again for what is left.',
  ),
  accepted: info(
    'This loss or gain is intended. An operator has accepted it, or the IdP has ended the membership at a sync.',
    NOTHING,
  ),
  'run-forgotten': warning(
    "This run's changes are in AEM, but its records were deleted or are kept elsewhere. No validation checks that its users still have their names.",
    'If the run was started from another workspace or machine, validate it there. Otherwise check its users yourself after each import of users.',
  ),
  'cutover-refused': unfinished(
    'The group was not cut over and keeps its stored members.',
    'Run `aem-identity repair`, then `aem-identity cutover RUN` again.',
  ),
  'synced-since': info(
    "The user has been synced, or granted a name, since this run wrote to the user. So the user's names no longer belong to the run.",
    NOTHING,
  ),
  'access-changed': warning(
    "The user's principals have changed since the plan.",
    'If an error names the user, follow the remedy of that error. Otherwise check that the change was intended.',
  ),
  'path-access-changed': warning(
    "The user's read access to the checked paths has changed since the plan.",
    "Check that the path's ACL, its closed user group and the user's groups are as you intend.",
  ),
};
