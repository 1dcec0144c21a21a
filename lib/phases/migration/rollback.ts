import type { Plan } from '../../engine/plan/plan';
import { PHASES, task } from '../../engine/run/agenda';
import { halt } from '../../engine/run/batch';
import { FINISHED, type Phase } from '../../engine/run/phase';
import { conversions, hasOutcome, isUndecided, migratedGroups, removals, twinWork } from '../../engine/run/journal';
import { membersAreEverywhere, revocationsHaveArrived } from './barriers';
import { writing } from './writing';
import { Acceptances } from '../../engine/run/acceptances';
import { agendaOf, isUndoing } from '../../engine/run/state';
import { madeLinks } from '../../engine/run/handover-journal';

const UNDO_ROUTES = ['restore-members', 'revert-users', 'remove-twins', 'unlink-groups'] as const;

/** First the stored memberships are restored, so that every user always has at least one kind of membership. */
export const restoreMembers = writing({
  route: 'restore-members',
  counts: 'membershipsRestored',
  barrier: revocationsHaveArrived,
  header: ({ plan, site }) => site.syncClues(plan.spec.policy.idp),
  retries: ['write-failed'],
  // Formats 1 and 2 did not record why a membership was not restored.
  retriesIf: (outcomes) =>
    isUndecided(outcomes) || outcomes?.some(({ code, detail }) => code === 'not-restored' && !detail) === true,
  async items({ run, plan, records, task: { chunk } }) {
    const isAccepted = await Acceptances.ofLosses(records);
    const evenIfLost = agendaOf(run.state)?.restoreAll;
    const removed = await removals(run, plan, chunk);
    const rows = await plan.rows('memberships', chunk);
    return rows.map(({ group, user }, row) =>
      removed[row] ? { group, user, accepted: isAccepted(user, group) || undefined, evenIfLost } : undefined,
    );
  },
});

/** Then each user gets back the prior state that the journal has recorded. */
export const revertUsers = writing({
  route: 'revert-users',
  counts: 'usersReverted',
  barrier: membersAreEverywhere,
  guardsLaterSteps: true,
  thenOnEachPod: 'clear-users',
  retries: ['write-failed', 'name-kept'],
  async items({ run, plan, task: { chunk } }) {
    const unrestored = await findUnrestored(plan);
    return (await conversions(run, plan, chunk)).map(
      ({ user: { id }, conversion }) => conversion && { user: id, ...conversion, unrestored: unrestored.get(id) },
    );
  },
});

/** Then the twins are removed. No user of this run needs them any more. */
export const removeTwins = writing({
  route: 'remove-twins',
  counts: 'twinsRemoved',
  thenOnEachPod: 'clear-twins',
  retries: ['write-failed', 'twin-kept'],
  async items({ run, plan, task: { chunk } }) {
    const work = await twinWork(run, plan, chunk);
    const unrestored = await findUnrestored(plan);
    const rows = await plan.rows('groups', chunk);
    return rows.map(({ id, holders }, row) => {
      // A user who had the name before the run, and whose stored membership was not restored, still depends on the
      // twin.
      const independent = holders.filter((holder) => !unrestored.get(holder)?.includes(id));
      return work[row] && { group: id, created: work[row] === 'created', holders: independent };
    });
  },
});

/**
 * Then the links are removed, unless a sync has given a user the link's name or will give it to a user of another run.
 */
export const unlinkGroups = writing({
  route: 'unlink-groups',
  counts: 'linksRemoved',
  thenOnEachPod: 'clear-links',
  retries: ['write-failed', 'link-kept'],
  async items({ run, plan, site, task: { chunk } }) {
    const others = (await site.survey()).runs.filter(
      (other) => other.run.runId !== run.runId && other.run.reach['hand-over'] && !isUndoing(other.run.state),
    );
    const handedOver = await Promise.all(others.map((other) => migratedGroups(other.plan)));
    return (await madeLinks(run, plan, chunk)).map((link) => {
      const needed = link && handedOver.some((groups) => groups.has(link.group));
      return link && { group: link.group, name: link.name, work: link.work, holders: link.holders, needed };
    });
  },
});

/**
 * Counts what the rollback had to keep. If the repository refused some changes, it stops the rollback, so that
 * repeating the rollback tries those changes again.
 */
export const confirmRollback: Phase = async ({ run, plan, task: current }) => {
  let refused = 0;
  run.leftovers = 0;
  for (const route of UNDO_ROUTES) {
    for await (const [, outcomes] of plan.amendedRows(route, PHASES[route].table)) {
      if (hasOutcome(outcomes, 'write-failed')) refused++;
      if (isUndecided(outcomes) || hasOutcome(outcomes, 'name-kept', 'twin-kept', 'link-kept')) run.leftovers++;
    }
  }
  if (refused === 0) return FINISHED;
  const cause = `The rollback is incomplete: the repository refused ${refused} change(s), and nobody has lost access`;
  halt(run, current, {
    kind: 'refused',
    code: 'rollback-incomplete',
    message: `${cause}; see the findings, then roll back again.`,
  });
  return { items: 0, done: false, first: UNDO_ROUTES.map((route) => task(route)) };
};

/** For each user, the groups whose stored membership the repository refused to restore, or cannot store. */
async function findUnrestored(plan: Plan): Promise<Map<string, string[]>> {
  const unrestored = new Map<string, string[]>();
  for await (const [{ user, group }, outcomes] of plan.amendedRows('restore-members', 'memberships')) {
    if (hasOutcome(outcomes, 'write-failed', 'name-kept'))
      unrestored.set(user, [...(unrestored.get(user) ?? []), group]);
  }
  return unrestored;
}
