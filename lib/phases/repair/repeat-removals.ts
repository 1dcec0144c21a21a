import type { Phase } from '../../engine/run/phase';
import { MAX_ITEMS, type Expectation } from '../../platform/aem/protocol';
import { findLag } from '../pods/lag';
import { judgeForRepair, reportRepair, sendRepair } from './repairing';

/**
 * Removes a stored membership again if this pod has it and another pod does not. That happens when an old copy of the
 * group arrives after the cut-over. A member whom every pod stores may have been added on purpose, and is left for the
 * next run.
 */
export const repeatRemovals: Phase = async (work) => {
  const { repair, subject, judged, finish } = await judgeForRepair(work);
  const storedAgain = judged.flatMap(({ problems }) =>
    problems.flatMap(({ mend, user = '', group = '' }) => (mend === 'unstore' ? { user, group } : [])),
  );
  const unmetAnywhere = async (expect: Expectation['expect']): Promise<Set<number>> => {
    const expectations = storedAgain.map(({ user, group }) => ({ expect, user, groups: [group] }));
    return new Set(
      (await findLag(work.pods, { policy: subject.plan.spec.policy, expectations, dropCaches: !repair.dryRun })).rows,
    );
  };
  const [removedElsewhere, unsafe] = [await unmetAnywhere('stored'), await unmetAnywhere('replaceable')];
  const due = storedAgain.filter((_, row) => removedElsewhere.has(row) && !unsafe.has(row));
  if (due.length === 0) return finish();

  const { done, outcomes } = await sendRepair(work, repair, 'repeat-removals', subject, due.slice(0, MAX_ITEMS));
  const refused = new Map(
    outcomes.map(({ index, code }) => [index, code === 'group-refused' ? 'repair-needs-twin' : code]),
  );
  const sent = due.slice(0, done);
  sent.forEach(({ user, group }, index) => {
    const code = refused.get(index);
    reportRepair(
      work,
      repair,
      { id: user, type: 'user' },
      code ?? 'user-repaired',
      code ? group : `only the name gives ${group}`,
    );
  });
  repair.tally.usersRepaired += new Set(sent.filter((_, index) => !refused.has(index)).map(({ user }) => user)).size;
  return finish(due[done]?.user);
};
