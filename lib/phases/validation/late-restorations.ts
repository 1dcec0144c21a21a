import type { Difference } from '../../engine/run/acceptances';
import { isUndecided } from '../../engine/run/journal';
import type { OpenRun } from '../../engine/run/site';
import type { Examined } from './oddities';

/**
 * The memberships that a rollback did not restore, and that a repair or an administrator has stored since. The run is
 * no longer responsible for them. If one is removed again, that is an ordinary `removeMember`.
 */
export async function findLateRestorations({ run, plan }: OpenRun, users: Examined[]): Promise<Difference[]> {
  if (!run.leftovers) return [];
  const stored = new Map(users.map(({ planned, found }) => [planned.id, found.groups]));
  const restored: Difference[] = [];
  for await (const [{ user, group }, outcomes] of plan.amendedRows('restore-members', 'memberships')) {
    if (isUndecided(outcomes) && stored.get(user)?.includes(group)) restored.push({ kind: 'loss', user, group });
  }
  return restored;
}
