import type { WriteRoute } from '../../platform/aem/protocol';
import { convertUsers } from './convert-users';
import { createTwins } from './create-twins';
import { handOver } from './hand-over';
import { linkGroups } from './link-groups';
import { removeMembers, withdrawNames } from './remove-members';
import { restoreMembers } from './restore-members';
import { removeTwins, revertUsers, unlinkGroups } from './rollback';
import type { Write } from './writing';

/** Every kind of write, in the order in which a run makes them. */
export const WRITES: { [Route in WriteRoute]: Write<Route> } = {
  'create-twins': createTwins,
  'convert-users': convertUsers,
  'remove-members': removeMembers,
  'withdraw-names': withdrawNames,
  'link-groups': linkGroups,
  'hand-over': handOver,
  'restore-members': restoreMembers,
  'revert-users': revertUsers,
  'remove-twins': removeTwins,
  'unlink-groups': unlinkGroups,
};
