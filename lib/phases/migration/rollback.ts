import {
  countUnfinished,
  exceptionsOf,
  hasFinished,
  isUndone,
  migratedGroups,
  UNDO_ROUTES,
  type Journal,
} from '../../engine/history/journal';
import { twinName } from '../../engine/plan/spec';
import { task } from '../../engine/run/agenda';
import { halt } from '../../engine/run/batch';
import { FINISHED, type Phase } from '../../engine/run/phase';
import { isUndoing } from '../../engine/run/state';
import { membersAreEverywhere } from './barriers';
import { writing } from './writing';

export { restoreMembers } from './restore-members';

/** Then each user gets back the prior state that the journal has recorded. */
export const revertUsers = writing({
  route: 'revert-users',
  counts: 'usersReverted',
  barrier: membersAreEverywhere,
  guardsLaterSteps: true,
  thenOnEachPod: 'clear-users',
  retries: ['write-failed', 'name-kept'],
  things: 'reverted user(s)',
  async items(work, records) {
    const unrestored = await findUnrestored(work);
    const beforeCutOver = !hasFinished(work, 'remove-members') || undefined;
    return records.map(
      ({ user: { id }, conversion }) =>
        conversion && { user: id, ...conversion, unrestored: unrestored.get(id), beforeCutOver },
    );
  },
  written({ user: { id: user }, prior, reversion }, spec) {
    if (!reversion) return undefined;
    const namesTakenBack = reversion.takenBack.map((group) => twinName(group, spec));
    const change = reversion.isWhole
      ? { change: 'user-reverted', user, restored: prior, namesTakenBack }
      : { change: 'user-partly-reverted', user, namesTakenBack };
    return {
      change: reversion.isWritten ? change : undefined,
      expectation: { expect: 'unnamed', user, groups: reversion.takenBack },
    };
  },
});

/** Then the twins are removed. No user of this run needs them any more. */
export const removeTwins = writing({
  route: 'remove-twins',
  counts: 'twinsRemoved',
  thenOnEachPod: 'clear-twins',
  retries: ['write-failed', 'twin-kept'],
  things: 'removal(s) of twins',
  async items(journal, records) {
    const unrestored = await findUnrestored(journal);
    return records.map(({ group: { id, holders }, work }) => {
      // A user who had the name before the run, and whose stored membership was not restored, still depends on the
      // twin.
      const independent = holders.filter((holder) => !unrestored.get(holder)?.includes(id));
      return work && { group: id, created: work === 'created', holders: independent };
    });
  },
  written(record, spec) {
    const [group, state] = [record.group.id, record.work === 'created' ? 'deleted' : 'unnested'] as const;
    const change =
      record.undoing === 'removed' ? { change: `twin-${state}`, group, twin: twinName(group, spec) } : undefined;
    return isUndone(record) ? { change, expectation: { expect: state, groups: [group] } } : undefined;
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
  things: 'removal(s) of links',
  async items({ run, site }, links) {
    const others = (await site.survey()).runs.filter(
      (other) => other.run.runId !== run.runId && other.run.reach['hand-over'] && !isUndoing(other.run.state),
    );
    const handedOver = await Promise.all(others.map((other) => migratedGroups(other.plan)));
    return links.map((link) => {
      const needed = link && handedOver.some((groups) => groups.has(link.group));
      return link && { group: link.group, name: link.name, work: link.work, holders: link.holders, needed };
    });
  },
  written: (link) =>
    link?.isRemoved && !link.local
      ? {
          change: { change: 'link-removed', group: link.group, name: link.name },
          expectation: { expect: 'unlinked', name: link.name, groups: [link.group] },
        }
      : undefined,
});

/**
 * Counts what the rollback had to keep. If the repository refused some changes, it stops the rollback, so that
 * repeating the rollback tries those changes again.
 */
export const confirmRollback: Phase = async ({ run, plan, task: current }) => {
  const { refused, leftovers } = await countUnfinished({ run, plan });
  run.leftovers = leftovers;
  if (refused === 0) return FINISHED;
  const cause = `The rollback is incomplete: the repository refused ${refused} change(s), and nobody has lost access`;
  halt(run, current, {
    kind: 'refused',
    code: 'rollback-incomplete',
    message: `${cause}; see the findings, then roll back again.`,
  });
  return { items: 0, done: false, first: UNDO_ROUTES.map((route) => task(route)) };
};

/** For each user, the groups for which the name must stay: AEM cannot store the membership, or the cut-over kept the name. */
async function findUnrestored(journal: Journal): Promise<Map<string, string[]>> {
  const unrestored = new Map<string, string[]>();
  for (const { user, group } of [
    ...(await exceptionsOf(journal, 'restore-members', ({ restoration }) => restoration === 'impossible')),
    ...(await exceptionsOf(journal, 'withdraw-names', ({ withdrawal, held }) => withdrawal === 'kept' && !held)),
  ]) {
    unrestored.set(user, [...(unrestored.get(user) ?? []), group]);
  }
  return unrestored;
}
