import { info, NOTHING, warning } from './explanation';

/** The findings of a repair: what it has done, and what it cannot do. */
export const REPAIRS = {
  'twin-repaired': info('This or an earlier repair nested the twin in its group again.', NOTHING),
  'user-repaired': info(
    'This or an earlier repair restored what the user had lost, removed a revoked name, or let the IdP sync the user again.',
    NOTHING,
  ),
  'would-repair-twin': info(
    'A repair would nest the twin in its group again.',
    'Run `aem-identity repair` without --dry-run.',
  ),
  'would-repair-user': info(
    'A repair would restore what the user has lost, remove a revoked name, or let the IdP sync the user again.',
    'Run `aem-identity repair` without --dry-run.',
  ),
  'repair-would-admit': warning(
    'The twin was not nested again, because these users have its name and would get the group. They never had the group, or must not get it back.',
    'Revoke the group from these users with the Java service, and run `aem-identity repair` again. Or add --accept-gain GROUP.',
  ),
  'repair-left-to-idp': warning(
    'The IdP has synced the user without these groups. A repair writes no name that the IdP did not send.',
    "Make the IdP send the groups, or link its own with `aem-identity handover RUN --idp-export FILE --map FILE`. The Java service's grant stores the membership instead.",
  ),
  'repair-needs-twin': warning(
    "The user did not get the name back, because the group's twin is missing or not nested in the group.",
    'Follow the remedy of the finding about that group, then run `aem-identity repair` again.',
  ),
};
