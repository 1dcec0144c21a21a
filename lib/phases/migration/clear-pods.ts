import { findingsFor } from '../../engine/findings/finding';
import { without } from '../../engine/plan/tables';
import { PHASES } from '../../engine/run/agenda';
import { groupRecords, isUndone, linkRecords, userRecords } from '../../engine/history/journal';
import { headerOf, moveOn, type Phase, type Work } from '../../engine/run/phase';
import type { Item } from './writing';

// Data Synchronization may not deliver the removal of a property, and may lose a package. So a rollback on several pods
// asks each pod to remove what is left there. A pod that has nothing left changes nothing.

/** The names have been overwritten, which reaches every pod. This removes the external ID and the timestamps. */
export const clearUsers = clearing('clear-users', async (work) =>
  (await userRecords(work, work.task.chunk)).map(({ user, prior, reversion }) => {
    if (!reversion) return undefined;
    const { takenBack, revoked } = reversion;
    // If this pod lacks a stored membership, the name stays, unless the rollback has found the membership revoked.
    return { user: user.id, prior, groups: takenBack, unrestored: without(takenBack, revoked) };
  }),
);

export const clearTwins = clearing('clear-twins', async (work) =>
  (await groupRecords(work, work.task.chunk)).map((record) =>
    isUndone(record)
      ? { group: record.group.id, created: record.work === 'created', holders: record.group.holders }
      : undefined,
  ),
);

export const clearLinks = clearing('clear-links', async (work) =>
  (await linkRecords(work, work.task.chunk)).map((link) =>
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
