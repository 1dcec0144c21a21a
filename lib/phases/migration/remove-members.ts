import type { Membership } from '../../platform/aem/protocol';
import type { Plan } from '../../engine/plan/plan';
import { narrowsUsers } from '../../engine/plan/spec';
import { task } from '../../engine/run/agenda';
import type { Phase } from '../../engine/run/phase';
import { conversionOf, hasOutcome, membershipKey, migratedGroups } from '../../engine/run/journal';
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
export const removeMembers: Phase = (work) =>
  removeBatch(narrowsUsers(work.plan.spec) ? { ...work, size: Math.min(work.size, MOST_SCATTERED_REMOVALS) } : work);

const removeBatch = writing({
  route: 'remove-members',
  counts: 'membershipsRemoved',
  barrier: namesAreEverywhere,
  retries: ['group-refused', 'write-failed', 'unsafe-change'],
  async items({ plan, task: { chunk } }) {
    const migrated = await migratedGroups(plan);
    const rows = await plan.rows('memberships', chunk);
    return rows.map(({ group, user }) => (migrated.has(group) ? { group, user } : undefined));
  },
  followUp: (outcomes, chunk) =>
    hasOutcome(outcomes, 'not-stored') ? [task('withdraw-names', { chunk, oneChunk: true })] : [],
});

export const withdrawNames = writing({
  route: 'withdraw-names',
  counts: 'namesWithdrawn',
  scattered: { doneCode: 'name-withdrawn' },
  async items({ plan, task: { chunk } }) {
    const rows = await plan.rows('memberships', chunk);
    const outcomes = await plan.outcomes('remove-members', chunk);
    const revoked = rows.map((membership, row) =>
      hasOutcome(outcomes.get(row), 'not-stored') ? membership : undefined,
    );
    const candidates = revoked.filter((membership) => membership !== undefined);
    const repeated = await listedEarlier(plan, chunk, candidates);
    const unwritten = await notWrittenByStep2(plan, candidates);
    return revoked.map((membership) => {
      if (!membership || repeated.has(membershipKey(membership))) return undefined;
      const { group, user, held } = membership;
      return { group, user, written: !held && !unwritten.has(membershipKey(membership)) };
    });
  },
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

async function notWrittenByStep2(plan: Plan, candidates: Membership[]): Promise<Set<string>> {
  const users = new Set(candidates.map(({ user }) => user));
  const written = new Map<string, string[]>();
  for await (const [user, outcomes] of plan.amendedRows('convert-users', 'users')) {
    if (users.has(user.id)) written.set(user.id, conversionOf(user, user.groups, outcomes, plan.spec)?.groups ?? []);
  }
  return new Set(
    candidates.filter(({ user, group }) => written.get(user)?.includes(group) === false).map(membershipKey),
  );
}
