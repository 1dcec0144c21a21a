import { findingsFor } from '../../engine/findings/finding';
import type { PlannedGroup, PlannedUser } from '../../engine/plan/tables';
import type { Work } from '../../engine/run/phase';
import { askInFull } from '../../platform/aem/in-full';

// What a plan finds out about its users' next login through the IdP.

/** With `--timestamps now`, that login replaces the names. So the plan records how the IdP spells each group. */
export async function withOtherNames({ plan, site, aem }: Work, groups: PlannedGroup[]): Promise<PlannedGroup[]> {
  const { policy, timestamps, createdAt } = plan.spec;
  if (timestamps === 'ahead') return groups;
  const question = { policy, since: createdAt, ownStamps: await site.ownStamps() };
  const ids = groups.filter(({ exclusion }) => exclusion === undefined).map(({ id }) => id);
  const names = await askInFull(ids, (some) => aem.findOtherNames(question, some));
  const byGroup = new Map(ids.map((id, index) => [id, names[index] ?? undefined]));
  return groups.map((group) => ({ ...group, otherName: byGroup.get(group.id) }));
}

/**
 * With timestamps ahead, that login no longer updates groups. Counts the users concerned, and reports after the `last`.
 */
export function countManagedUsers(work: Work, groups: PlannedGroup[], users: PlannedUser[], last: boolean): void {
  const { task, plan } = work;
  const managed = new Set(groups.filter((group) => group.managedByIdp && !group.exclusion).map(({ id }) => id));
  if (plan.spec.timestamps === 'now' || managed.size === 0) return;
  const more = users.filter((user) => !user.exclusion && user.groups.some((group) => managed.has(group)));
  task.managed = (task.managed ?? 0) + more.length;
  if (!last) return;
  const detail = `${task.managed} user(s) in ${[...managed].join(', ')}`;
  work.report(findingsFor('idp-revocations-end', { id: plan.spec.policy.idp }, detail));
}
