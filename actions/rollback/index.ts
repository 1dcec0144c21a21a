import { defineChainAction } from '../../lib/operations/action';
import { asking } from '../../lib/operations/control/ask';
import {
  confirmRollback,
  removeTwins,
  restoreMembers,
  revertUsers,
  unlinkGroups,
} from '../../lib/phases/migration/rollback';
import { clearLinks, clearTwins, clearUsers } from '../../lib/phases/migration/clear-pods';

/** Undoes one batch, taking the steps in reverse order. Invoked with only a run's ID, it starts the rollback. */
export const main = defineChainAction(
  {
    'restore-members': restoreMembers,
    'revert-users': revertUsers,
    'clear-users': clearUsers,
    'remove-twins': removeTwins,
    'unlink-groups': unlinkGroups,
    'clear-twins': clearTwins,
    'clear-links': clearLinks,
    'confirm-rollback': confirmRollback,
  },
  asking('rollback'),
);
