import { MAX_ITEMS, type GroupFacts, type Membership, type UserFacts } from '../../platform/aem/protocol';
import { Failure } from '../../platform/failure';
import { hasTrait } from '../../engine/findings/catalogue';
import { findingsFor, STAYS_STORED, type Finding } from '../../engine/findings/finding';
import type { Plan } from '../../engine/plan/plan';
import { narrowsUsers, twinName } from '../../engine/plan/spec';
import type { PlannedGroup, PlannedUser } from '../../engine/plan/tables';
import { halt } from '../../engine/run/batch';
import { FINISHED, type Phase, type Work } from '../../engine/run/phase';
import { enter } from '../../engine/run/transitions';
import { estimate } from './estimate';
import { refuseNearMisses } from './exclusions';
import { nextInScope } from './inventory';
import { migratedGroups, needsTwin, plannedConversion } from '../../engine/history/journal';
import { reportOtherIdps } from './other-idps';
import { trackUnservedTwins } from './unserved-twins';
import { countManagedUsers, findIdpsUsers, reportUnsent, withOtherNames } from './next-login';

/** Microsoft Entra ID leaves the group claim out of a SAML assertion if a user has more groups than this. */
const MOST_GROUPS_IN_A_CLAIM = 150;

export const planGroups: Phase<'plan-groups'> = async (work) => {
  const { run, plan, aem } = work;
  const { policy, lists, strictGroups } = plan.spec;
  const { found, unknown, done } = await nextInScope(work, 'groups', {
    page: (after, limit) => aem.pageGroups(policy, after, limit),
    find: (ids) => aem.findGroups(policy, ids),
  });
  if (strictGroups && unknown.length > 0) {
    throw new Failure(
      'usage',
      'unknown-group',
      `AEM has no group '${unknown.join("', '")}'; check the ID given as the group.`,
    );
  }
  const isExcluded = await plan.exclusions();
  // Existing twins are the goal of a migration, so they are not reported as left alone.
  const isListed = ({ exclusion }: GroupFacts): boolean => exclusion !== 'external-group' || lists.groups !== undefined;
  const listed = found
    .filter(isListed)
    .map(({ id, exclusion, twin, parents, holders, principal, managedByIdp }): PlannedGroup => ({
      id,
      exclusion: isExcluded(id) ? 'excluded' : exclusion,
      twin,
      parents,
      holders,
      principal,
      managedByIdp,
    }));
  const groups = await withOtherNames(work, listed);
  await refuseNearMisses(work, idsToMigrate(groups));
  const theIdps = found.filter((group) => !isListed(group)).map(({ id, parents }) => ({ id, parents }));
  await plan.append('groups', groups, {
    external: theIdps.length > 0 ? await work.records.putBlob(theIdps) : undefined,
  });
  run.counts.groups += groups.length;
  run.counts.twinsToCreate += groups.filter(needsTwin).length;
  reportLeftAlone(work, 'group', groups);
  const external = groups.filter(({ id, exclusion }) => exclusion === undefined && twinName(id, plan.spec) === id);
  work.report(external.map(({ id }) => ({ code: 'external-names-stay', id, type: 'group' })));
  if (done && lists.groups && run.counts.groups === 0) refuseEmptyList(work, 'group');
  return { items: found.length + unknown.length, done };
};

export const planUsers: Phase<'plan-users'> = async (work) => {
  const { run, task, plan, records, aem } = work;
  const { spec } = plan;
  const page = await nextInScope(work, 'users', {
    page: (after, limit) => aem.pageUsers(spec.policy, after, limit, true),
    find: (ids) => aem.findUsers(spec.policy, ids, true),
  });
  const migrated = await migratedGroups(plan);
  const isExcluded = await plan.exclusions();
  const groups = await plan.allRows('groups');
  const listedGroups = spec.lists.groups && new Set(groups.map(({ id }) => id));
  const otherNames = new Map(groups.flatMap(({ id, otherName }) => (otherName ? [[id, otherName]] : [])));

  const idps = await findIdpsUsers(work, page.found, migrated);
  const users: (UserFacts & PlannedUser)[] = [];
  for (const facts of page.found) {
    if (listedGroups && !facts.groups.some((group) => listedGroups.has(group))) continue;
    if (task.affected === spec.limit && spec.limit !== undefined) break;
    const user = {
      ...facts,
      ...exclusionOf(facts, migrated, isExcluded, otherNames),
      isIdps: idps.has(facts) || undefined,
    };
    users.push(user);
    const staying = user.isIdps && !user.exclusion ? reportUnsent(work, user, migrated) : 0;
    if (plannedConversion(user, migrated, spec)) {
      run.counts.usersToConvert++;
      if (facts.hasPassword) run.counts.localPasswords++;
    } else if (membershipsOf(user, migrated, plan).length === staying) continue;
    task.affected = (task.affected ?? 0) + 1;
    if (user.principals.length > MOST_GROUPS_IN_A_CLAIM + 1)
      work.report([{ code: 'many-groups', id: user.id, type: 'user' }]);
  }

  await refuseNearMisses(work, idsToMigrate(users));

  // In order of ID, a chunk compresses better.
  users.sort((a, b) => (a.id < b.id ? -1 : 1));
  const leftOut = users.filter(({ exclusion }) => hasTrait(exclusion, 'found-by-planning')).map(({ id }) => id);
  await plan.append('users', users, {
    named: users.some(({ state }) => Boolean(state.names?.length)),
    unaffected:
      !users.some((user) => plannedConversion(user, migrated, spec) ?? membershipsOf(user, migrated, plan)[0]) ||
      undefined,
    leftOut: leftOut.length > 0 ? await records.putBlob(leftOut) : undefined,
  });
  run.counts.users += users.length;
  const done = page.done || (spec.limit !== undefined && task.affected === spec.limit);
  reportLeftAlone(work, 'user', users);
  await reportOtherIdps(work, users, migrated);
  countManagedUsers(work, groups, users, done);
  await trackUnservedTwins(work, users, done);
  if (narrowsUsers(spec)) {
    const memberships = users.flatMap((user) => membershipsOf(user, migrated, plan));
    memberships.sort((a, b) => a.group.localeCompare(b.group));
    // Each batch of step 3 reads its whole chunk, and checks it on the other pods.
    for (let from = 0; from < memberships.length; from += MAX_ITEMS)
      await addMemberships(work, memberships.slice(from, from + MAX_ITEMS), 0);
  }
  if (page.done && spec.lists.users && run.counts.users === 0) refuseEmptyList(work, 'user');
  return { items: page.found.length + page.unknown.length, done };
};

function idsToMigrate(identities: (PlannedUser | PlannedGroup)[]): string[] {
  return identities.filter(({ exclusion }) => exclusion === undefined).map(({ id }) => id);
}

/** Why a user is left alone, if they are, and what the finding should name. */
function exclusionOf(
  { id, exclusion, detail, state, groups, externalGroups = [] }: UserFacts,
  migrated: Set<string>,
  isExcluded: (id: string) => boolean,
  otherNames: Map<string, string>,
): Pick<UserFacts, 'exclusion' | 'detail'> & { storedIn?: string[] } {
  const storedIn = groups.filter((group) => migrated.has(group));
  if (isExcluded(id)) return { exclusion: 'excluded', detail: undefined };
  if (exclusion !== undefined) return { exclusion, detail, storedIn: exclusion === 'other-idp' ? storedIn : undefined };
  for (const group of storedIn) {
    const name = otherNames.get(group);
    if (name && !state.names?.includes(name))
      return { exclusion: 'idp-spells-otherwise', detail: `${group} as ${name}` };
  }
  const staying = externalGroups.filter((group) => !migrated.has(group));
  return staying.length > 0 ? { exclusion: 'stored-in-external-group', detail: staying.join(', ') } : {};
}

/**
 * Lists the members of whole groups in their stored order. Only in that order is a large group emptied in linear time.
 */
export const planMemberships: Phase<'plan-memberships'> = async (work) => {
  const { task, plan, aem, size } = work;
  if (narrowsUsers(plan.spec)) return FINISHED;
  const groups = [...(await migratedGroups(plan))];
  const page = await aem.pageMembers(plan.spec.policy, groups.slice(task.row, task.row + size), task.cursor, size);
  const isExcluded = await plan.exclusions();
  const chunk = plan.chunks('memberships').length;
  await addMemberships(
    work,
    page.items.filter(({ user }) => !isExcluded(user)),
    task.groupBegan,
  );

  const continuesSameGroup = page.done === 0 && task.cursor !== undefined;
  task.groupBegan = page.next === undefined ? undefined : continuesSameGroup ? task.groupBegan : chunk;
  task.row += page.done;
  task.cursor = page.next;
  return { items: page.items.length, done: task.row >= groups.length };
};

export const finishPlan: Phase = (work) => {
  const { run, plan, settings } = work;
  if (run.counts.localPasswords > 0) {
    work.report([
      { code: 'local-passwords', id: plan.spec.policy.idp, detail: `${run.counts.localPasswords} user(s)` },
    ]);
  }
  run.counts.membershipsToRemove = Math.max(0, run.counts.membershipsToRemove - (run.counts.membershipsStaying ?? 0));
  run.estimate = estimate(run, plan, settings);
  enter(run, 'finishPlan', { status: 'planned' });
  return Promise.resolve(FINISHED);
};

function membershipsOf(user: PlannedUser, migrated: Set<string>, { spec }: Plan): Membership[] {
  if (user.exclusion !== undefined) return [];
  return user.groups
    .filter((group) => migrated.has(group))
    .map((group) => ({ group, user: user.id, held: user.state.names?.includes(twinName(group, spec)) ?? false }));
}

async function addMemberships(
  { run, plan }: Work,
  memberships: Membership[],
  overlapsFrom: number | undefined,
): Promise<void> {
  await plan.append('memberships', memberships, { overlapsFrom });
  run.counts.membershipsToRemove += memberships.length;
}

interface LeftAlone {
  id: string;
  exclusion?: string;
  detail?: string;
  /** The migrated groups in which the user stays a stored member. */
  storedIn?: string[];
}

function reportLeftAlone(work: Work, type: Finding['type'], identities: LeftAlone[]): void {
  const findings = identities.flatMap(({ id, exclusion, detail, storedIn = [] }) => {
    const staying = storedIn.length > 0 && `${STAYS_STORED} ${storedIn.join(', ')}`;
    return findingsFor(exclusion, { id, type }, [detail, staying].filter(Boolean).join('; '));
  });
  work.run.counts.leftAlone += findings.length;
  work.report(findings);
}

function refuseEmptyList({ run, task }: Work, type: string): void {
  const cause = `The list names no ${type} that AEM knows within the scope`;
  halt(run, task, {
    kind: 'usage',
    code: `unknown-${type}`,
    message: `${cause}; check the IDs, and that it is a list of ${type}s.`,
  });
}
