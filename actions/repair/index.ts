import { defineChainAction } from '../../lib/operations/action';
import { asking } from '../../lib/operations/control/ask';
import { repairTwins } from '../../lib/phases/repair/repair-twins';
import { repairUsers, restrainUsers } from '../../lib/phases/repair/repair-users';
import { repeatRemovals } from '../../lib/phases/repair/repeat-removals';

/** Repairs one batch of twins or users. When an operator invokes this action, it starts a repair. */
export const main = defineChainAction(
  {
    'repair-twins': repairTwins,
    'note-revocations': restrainUsers,
    'repair-users': repairUsers,
    'repeat-removals': repeatRemovals,
  },
  asking('repair'),
);
