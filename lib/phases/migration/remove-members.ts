import type { Membership } from '../../platform/aem/protocol';
import { findEntries } from '../../engine/history/history';
import { hasOutcome, isRemoved, membershipKey, migratedGroups } from '../../engine/history/journal';
import type { Plan } from '../../engine/plan/plan';
import { narrowsUsers, twinName } from '../../engine/plan/spec';
import { task } from '../../engine/run/agenda';
import { namesAreEverywhere } from './barriers';
import { writing } from './writing';

/**
 * The users of a partial run are spread over a large group's member nodes, and Oak indexes each rewritten node again.
 * That happens in the commit, which the bundle cannot interrupt. Earlier batches in small groups do not predict that
 * time, so the batch size has a fixed limit.
 */
const MOST_SCATTERED_REMOVALS = 1_000;

/**
 * Step 3. If a membership is no longer stored, someone has revoked it. Its name is removed before the step continues.
 */
export const removeMembers = writing({
  route: 'remove-members',
  counts: 'membershipsRemoved',
  things: 'removal(s)',
  barrier: namesAreEverywhere,
  retries: ['group-refused', 'write-failed', 'unsafe-change', 'stays-stored'],
  mostItems: ({ spec }) => (narrowsUsers(spec) ? MOST_SCATTERED_REMOVALS : Infinity),
  async items({ plan }, records) {
    const migrated = await migratedGroups(plan);
    return records.map(({ group, user }) => (migrated.has(group) ? { group, user } : undefined));
  },
  afterBatch: ({ task: { chunk } }, { outcomes }) =>
    hasOutcome(outcomes, 'not-stored') ? [task('withdraw-names', { chunk, oneChunk: true })] : [],
  written(record) {
    const { user, group, removal } = record;
    const change = { change: 'membership-removed', user, group, inDoubt: removal === 'in-doubt' || undefined };
    return isRemoved(record) ? { change, expectation: { expect: 'unstored', user, groups: [group] } } : undefined;
  },
});

export const withdrawNames = writing({
  route: 'withdraw-names',
  counts: 'namesWithdrawn',
  things: 'withdrawal(s)',
  scattered: { doneCode: 'name-withdrawn' },
  async items(work, records) {
    const revoked = records.filter(({ removal }) => removal === 'not-stored');
    const repeated = await listedEarlier(work.plan, work.task.chunk, revoked);
    const entries = await findEntries(
      work,
      revoked.map(({ user }) => user),
    );
    const written = new Map(entries.map(({ user, conversion }) => [user.id, conversion?.groups]));
    return records.map(({ group, user, removal }) =>
      removal === 'not-stored' && !repeated.has(membershipKey({ group, user }))
        ? { group, user, written: written.get(user)?.includes(group) ?? false }
        : undefined,
    );
  },
  written: ({ user, group, withdrawal }, spec) =>
    withdrawal === 'withdrawn'
      ? {
          change: { change: 'name-withdrawn', user, group, name: twinName(group, spec) },
          expectation: { expect: 'unnamed', user, groups: [group] },
        }
      : undefined,
});

/**
 * Someone who left and rejoined while a large group was being listed can be in the plan twice. For the second row, AEM
 * reports the run's own removal, which is not a revocation.
 */
async function listedEarlier(plan: Plan, chunk: number, candidates: Membership[]): Promise<Set<string>> {
  const wanted = new Set(candidates.map(membershipKey));
  const repeated = new Set<string>();
  for (let earlier = plan.chunks('memberships')[chunk]?.overlapsFrom ?? chunk; earlier < chunk; earlier++) {
    for (const key of (await plan.rows('memberships', earlier)).map(membershipKey)) {
      if (wanted.has(key)) repeated.add(key);
    }
  }
  return repeated;
}
