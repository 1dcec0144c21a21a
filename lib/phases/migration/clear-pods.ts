import { findingsFor } from '../../engine/findings/finding';
import { without } from '../../engine/plan/tables';
import { PHASES } from '../../engine/run/agenda';
import { madeLinks } from '../../engine/run/handover-journal';
import { removedTwins, reversions } from '../../engine/run/journal';
import { headerOf, moveOn, type Phase, type Work } from '../../engine/run/phase';
import type { Item } from './writing';

// Data Synchronization may not deliver the removal of a property, and may lose a package. So a rollback on several pods
// asks each pod to remove what is left there. A pod that has nothing left changes nothing.

/** The names have been overwritten, which reaches every pod. This removes the external ID and the timestamps. */
export const clearUsers = clearing('clear-users', async ({ run, plan, task: { chunk } }) => {
  const reverted = await reversions(run, plan, chunk);
  return (await plan.rows('users', chunk)).map(({ id }, row) => {
    if (!reverted[row]) return undefined;
    const { prior, takenBack, revoked } = reverted[row];
    // If this pod lacks a stored membership, the name stays, unless the rollback has found the membership revoked.
    return { user: id, prior, groups: takenBack, unrestored: without(takenBack, revoked) };
  });
});

export const clearTwins = clearing('clear-twins', async ({ run, plan, task: { chunk } }) => {
  const removed = await removedTwins(run, plan, chunk);
  return (await plan.rows('groups', chunk)).map(
    ({ id, holders }, row) => removed[row] && { group: id, created: removed[row] === 'created', holders },
  );
});

export const clearLinks = clearing('clear-links', async ({ run, plan, task: { chunk } }) =>
  (await madeLinks(run, plan, chunk)).map((link) =>
    link?.isRemoved ? { group: link.group, name: link.name, work: link.work, holders: link.holders } : undefined,
  ),
);

function clearing(
  route: 'clear-users' | 'clear-twins' | 'clear-links',
  itemsOf: (work: Work) => Promise<(Item | undefined)[]>,
): Phase {
  return async (work) => {
    const { task, plan, aem, size } = work;
    const all = await itemsOf(work);
    const due = all.flatMap((item, row) => (item && row >= task.row ? { row, item } : []));
    const items = due.slice(0, size).map(({ item }) => item);
    const { done = 0, outcomes = [] } = items.length > 0 ? await aem.write(route, { ...headerOf(work), items }) : {};
    for (const { index, code, detail } of outcomes) {
      const { user, group = '' } = items[index] ?? {};
      if (code === 'write-failed')
        work.report(findingsFor(code, user ? { id: user, type: 'user' } : { id: group, type: 'group' }, detail));
    }
    return {
      items: done,
      done: moveOn(task, due[done]?.row ?? all.length, all.length, plan.chunks(PHASES[route].table).length),
    };
  };
}
