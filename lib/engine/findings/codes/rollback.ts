import { info, NOTHING, REVOKE_BY_NAME, warning } from './explanation';

/** The findings of a rollback: what it does not undo. */
export const ROLLBACK = {
  'not-restored': info(
    'The membership was ended on purpose, so the rollback did not restore it. The detail says how it was ended.',
    NOTHING,
  ),
  'restored-again': warning(
    'A restored member was missing again on a publish pod, so the rollback stored the member once more. This happens when another pod writes the group during the rollback.',
    'If you removed the member during the rollback, remove the member again.',
  ),
  'name-kept': warning(
    "The rollback kept the twin's name. Without the name, the user might lose the group, or another group that the twin is nested in.",
    REVOKE_BY_NAME,
    'left-behind',
  ),
  'external-id-kept': warning(
    'The user stays external, because the user has names that this run did not write.',
    'Nothing to do, unless you want to remove those names too.',
    'left-behind',
  ),
  'link-kept': warning(
    'The rollback kept the link, because a synced user has its name, or another run has handed over users of its group.',
    'Run `aem-identity rollback RUN` again when nobody needs the link.',
    'left-behind',
  ),
  'twin-kept': warning(
    'The rollback kept the twin, because a user outside this run depends on it.',
    "Run `aem-identity rollback RUN` again when no user has the twin's name.",
    'left-behind',
  ),
};
