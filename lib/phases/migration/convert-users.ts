import { migratedGroups, plannedConversion } from '../../engine/history/journal';
import { stampOf, twinName } from '../../engine/plan/spec';
import { writing } from './writing';

/** Step 2. AEM merges the new names with those that it finds, and reports any unexpected state for the journal. */
export const convertUsers = writing({
  route: 'convert-users',
  counts: 'usersConverted',
  things: 'converted user(s)',
  async items({ plan }, records) {
    const migrated = await migratedGroups(plan);
    return records.map(({ user }) => {
      const groups = plannedConversion(user, migrated, plan.spec);
      return groups && { user: user.id, expected: user.state, groups };
    });
  },
  written({ user: { id: user }, conversion }, spec) {
    if (!conversion) return undefined;
    const { prior, groups } = conversion;
    const namesAdded = groups.map((group) => twinName(group, spec));
    return {
      change: { change: 'user-converted', user, prior, namesAdded, stamp: stampOf(spec) },
      expectation: { expect: 'named', user, groups },
    };
  },
});

/** @deprecated Import it from hand-over. */
export { handOver } from './hand-over';
