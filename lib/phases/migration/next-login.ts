import { findingsFor } from '../../engine/findings/finding';
import { belongsToIdp, readHistories } from '../../engine/history/history';
import { plannedConversion } from '../../engine/history/journal';
import { twinName } from '../../engine/plan/spec';
import type { PlannedGroup, PlannedUser } from '../../engine/plan/tables';
import type { Work } from '../../engine/run/phase';
import { askInFull } from '../../platform/aem/in-full';
import type { UserFacts } from '../../platform/aem/protocol';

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
export function countManagedUsers(
  work: Work<'plan-users'>,
  groups: PlannedGroup[],
  users: PlannedUser[],
  last: boolean,
): void {
  const { task, plan } = work;
  const managed = new Set(groups.filter((group) => group.managedByIdp && !group.exclusion).map(({ id }) => id));
  if (plan.spec.timestamps === 'now' || managed.size === 0) return;
  const more = users.filter(
    (user) => !user.exclusion && !user.isIdps && user.groups.some((group) => managed.has(group)),
  );
  task.managed = (task.managed ?? 0) + more.length;
  if (!last) return;
  const detail = `${task.managed} user(s) in ${[...managed].join(', ')}`;
  work.report(findingsFor('idp-revocations-end', { id: plan.spec.policy.idp }, detail));
}

/** The users whom the IdP has taken over. Other code may have set their timestamps ahead, which only the records show. */
export async function findIdpsUsers(
  { plan, site }: Work,
  users: UserFacts[],
  migrated: Set<string>,
): Promise<Set<UserFacts>> {
  // Each page has local users. Their histories are read only if a validation has shown that one may be local again.
  const hasErrors = Boolean((await site.latestValidation())?.failingRuns?.length);
  const mayBeIdps = ({ sync }: UserFacts): boolean => sync === 'held-back' || (sync === 'none' && hasErrors);
  const unclear = users.filter((user) => mayBeIdps(user) && plannedConversion(user, migrated, plan.spec));
  const runs = unclear.length > 0 ? (await site.survey()).runs : [];
  const mayHaveIdps = runs.some(
    ({ run, plan: { spec } }) => run.reach['hand-over'] ?? run.counts.usersOfIdp ?? spec.timestamps === 'now',
  );
  const histories = await readHistories(
    mayHaveIdps ? runs : [],
    unclear.map(({ id }) => id),
  );
  return new Set(users.filter(({ id, sync }) => sync === 'due' || belongsToIdp(histories.get(id.toLowerCase()) ?? [])));
}

/** Reports the memberships of such a user that stay stored, because the IdP has not sent them, and returns how many. */
export function reportUnsent(work: Work, { id, groups, state, linked }: UserFacts, migrated: Set<string>): number {
  const { counts } = work.run;
  const isSent = (group: string): boolean =>
    [group, ...(state.names ?? [])].includes(twinName(group, work.plan.spec)) || linked?.includes(group) === true;
  const unsent = groups.filter((group) => migrated.has(group) && !isSent(group));
  counts.usersOfIdp = (counts.usersOfIdp ?? 0) + 1;
  if (unsent.length === 0) return 0;
  counts.membershipsStaying = (counts.membershipsStaying ?? 0) + unsent.length;
  work.report(findingsFor('belongs-to-idp', { id, type: 'user' }, unsent.join(', ')));
  return unsent.length;
}
