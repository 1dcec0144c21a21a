import { info, NOTHING, warning } from './explanation';

/** The findings of a repair: what it has done, and what it cannot do. */
export const REPAIRS = {
  'twin-repaired': info('This or an earlier repair nested the twin in its group again.', NOTHING),
  'user-repaired': info('This or an earlier repair restored what the user had lost.', NOTHING),
  'would-repair-twin': info(
    'A repair would nest the twin in its group again.',
    'Run `aem-identity repair` without --dry-run.',
  ),
  'would-repair-user': info(
    'A repair would restore what the user has lost.',
    'Run `aem-identity repair` without --dry-run.',
  ),
  'repair-would-admit': warning(
    'The twin was not nested again, because these users have its name and would get the group. They never had the group, or must not get it back.',
    'Revoke the group from these users with the Java service, and run `aem-identity repair` again. Or add --accept-gain GROUP.',
  ),
  'repair-needs-twin': warning(
    "The user did not get the name back, because the group's twin is missing or not nested in the group.",
    'Follow the remedy of the finding about that group, then run `aem-identity repair` again.',
  ),
};
