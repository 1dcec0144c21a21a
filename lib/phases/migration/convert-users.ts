import { migratedGroups, plannedConversion } from '../../engine/run/journal';
import { writing } from './writing';

/** Step 2. AEM merges the new names with those that it finds, and reports any unexpected state for the journal. */
export const convertUsers = writing({
  route: 'convert-users',
  counts: 'usersConverted',
  async items({ plan, task }) {
    const migrated = await migratedGroups(plan);
    return (await plan.rows('users', task.chunk)).map((user) => {
      const groups = plannedConversion(user, migrated, plan.spec);
      return groups && { user: user.id, expected: user.state, groups };
    });
  },
});

/** @deprecated Import it from hand-over. */
export { handOver } from './hand-over';
