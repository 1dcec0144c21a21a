import type { PlannedUser } from '../../engine/plan/tables';
import { needsTwin } from '../../engine/history/journal';
import type { Work } from '../../engine/run/phase';

/** Tracks the new twins whose groups have no planned user as a stored member. Reports them after the `last` users. */
export async function trackUnservedTwins(work: Work<'plan-users'>, users: PlannedUser[], last: boolean): Promise<void> {
  const { task, plan, records } = work;
  const before = task.unserved === undefined ? await groupsNeedingTwins() : await records.blob<string[]>(task.unserved);
  const served = new Set(users.flatMap(({ exclusion, groups }) => (exclusion === undefined ? groups : [])));
  const unserved = before.filter((group) => !served.has(group));
  if (last) work.report(unserved.map((id) => ({ code: 'twin-serves-nobody', id, type: 'group' })));
  else if (task.unserved === undefined || unserved.length < before.length)
    task.unserved = await records.putBlob(unserved);

  async function groupsNeedingTwins(): Promise<string[]> {
    return (await plan.allRows('groups')).filter(needsTwin).map(({ id }) => id);
  }
}
