import type { ExternalState, Outcome } from '../../platform/aem/protocol';
import type { FindingCode } from '../../engine/findings/catalogue';
import { conversions, hasOutcome, isCutOver, migratedGroups, plannedConversion } from '../../engine/run/journal';
import type { Conversion } from '../../engine/run/journal';
import { twinName } from '../../engine/plan/spec';
import { without, type PlannedUser } from '../../engine/plan/tables';
import { hasReached } from '../../engine/run/checkpoint';
import { groupsWith, REVERTED, wentAsAsked } from './changes';
import type { Snapshot } from './format';
import { storesMembers } from './group-accounts';
import { reasonsIn, refusedFate, waitingFate, type Account, type Fate } from './identity';
import type { Note, NoteFinder } from './notes';

export interface UserState {
  /** The IdP that the user is external to. */
  idp?: string;
  /** The groups that store the user. */
  stored: string[];
  /** Absent once others have written to the user, so that the run cannot know. */
  names?: string[];
}

/** All that is recorded of one user. */
interface History {
  user: PlannedUser;
  notes: Note[];
  /** Step 2 has something to write to the user, and has not reached the user yet. */
  waiting: boolean;
  conversion?: Conversion;
  converting?: Outcome[];
  /** Set once the rollback has reached the user. */
  reverting?: Outcome[];
  /** The user's planned groups that the run migrates, and which of these are cut over. */
  migrating: string[];
  cutOver: string[];
}

/** What has become of each user of a chunk, worked out on demand. */
export async function accountForUsers(
  snapshot: Snapshot,
  find: NoteFinder,
  chunk: number,
): Promise<(() => Account<UserState>)[]> {
  const { run, plan } = snapshot;
  const migrated = await migratedGroups(plan);
  const cutOver = new Set([...migrated].filter((group) => !storesMembers(snapshot, find('group', group))));
  const converting = await plan.outcomes('convert-users', chunk);
  const reverting = await plan.outcomes('revert-users', chunk);
  const handingOver = await plan.outcomes('hand-over', chunk);

  return (await conversions(run, plan, chunk)).map(({ user, conversion }, row) => () => {
    const migrating = user.exclusion === undefined ? user.groups.filter((group) => migrated.has(group)) : [];
    const history: History = {
      user,
      notes: find('user', user.id),
      waiting: !hasReached(run, 'convert-users', chunk, row) && Boolean(plannedConversion(user, migrated, plan.spec)),
      conversion,
      converting: converting.get(row),
      reverting: conversion && hasReached(run, 'revert-users', chunk, row) ? (reverting.get(row) ?? []) : undefined,
      migrating,
      cutOver: migrating.filter((group) => cutOver.has(group)),
    };
    const outcomes = [history.converting, handingOver.get(row), history.reverting].flatMap((each) => each ?? []);
    const reasons = reasonsIn({ code: user.exclusion }, ...outcomes, ...history.notes);
    const before = stateOf(outcomes.find(({ found }) => found)?.found ?? user.state, user.groups);
    if (reasons.some(({ code }) => code === 'user-gone')) return { id: user.id, before, fate: 'deleted', reasons };
    const after = stateAfter(snapshot, history, before);
    return { id: user.id, before, after, fate: fateOf(snapshot, history, after), reasons };
  });
}

function stateOf({ externalId, names = [] }: ExternalState, stored: string[]): UserState {
  const idp = externalId?.slice(externalId.indexOf(';') + 1);
  return { idp: idp?.replaceAll('%3b', ';').replaceAll('%25', '%'), stored, names };
}

function stateAfter({ plan: { spec } }: Snapshot, history: History, before: UserState): UserState {
  const { user, notes, conversion, converting, reverting } = history;
  const memberships = notes.flatMap(({ membership }) => membership ?? []);
  const stored = new Set(without(user.groups, [...history.cutOver, ...groupsWith(converting, 'left-group')]));
  for (const membership of memberships) {
    if (membership.stored) stored.add(membership.group);
    else stored.delete(membership.group);
  }
  for (const group of groupsNamedIn(history, 'revocation-pending', 'name-not-ours')) stored.delete(group);
  for (const group of groupsWith(reverting, 'name-withdrawn')) stored.delete(group);
  for (const { code, detail } of notes) if (code === 'joined-after-plan' && detail) stored.add(detail);

  const reverted = reverting && wentAsAsked(reverting, 'unchanged', ...REVERTED);
  const written = reverted ? groupsWith(reverting, 'name-kept') : (conversion?.groups ?? []);
  const gone = memberships.filter(({ nameGone }) => nameGone).map(({ group }) => group);
  const twins = (groups: string[]): string[] => groups.map((group) => twinName(group, spec));
  const names = without(
    [...(before.names ?? []), ...twins(written)],
    twins([...gone, ...groupsNamedIn(history, 'name-missing')]),
  );

  const lost = notes.some(({ code }) => code === 'conversion-missing');
  const stands = conversion && !lost && (!reverted || hasOutcome(reverting, 'name-kept', 'external-id-kept'));
  const othersWrote =
    notes.some(({ code }) => code === 'synced-since') ||
    hasOutcome(reverting, 'synced-since') ||
    (hasOutcome(reverting, 'external-id-kept') && !hasOutcome(reverting, 'name-kept'));
  return {
    idp: stands ? spec.policy.idp : lost ? undefined : before.idp,
    stored: [...stored],
    names: lost ? [] : othersWrote ? undefined : names,
  };
}

/** The user's planned groups that findings of these codes list in their detail. */
function groupsNamedIn({ user, notes }: History, ...codes: FindingCode[]): string[] {
  const lists = notes.filter(({ code }) => code && codes.includes(code)).map(({ detail = '' }) => `, ${detail}, `);
  return lists.length === 0 ? [] : user.groups.filter((group) => lists.some((list) => list.includes(`, ${group}, `)));
}

function fateOf({ run, plan }: Snapshot, history: History, after: UserState): Fate {
  const { user, notes, conversion, converting, reverting, migrating } = history;
  if (user.exclusion !== undefined) return 'left-alone';
  if (history.waiting) return waitingFate(run);
  if (!conversion && !wentAsAsked(converting, 'unchanged', 'user-changed', 'left-group', 'name-withheld')) {
    return refusedFate(converting);
  }
  if (reverting) {
    return wentAsAsked(reverting, 'unchanged', 'name-withdrawn') ? 'rolled-back' : 'partly-rolled-back';
  }
  if (notes.some(({ code }) => code === 'conversion-missing' || code === 'access-lost' || code === 'access-gained')) {
    return 'failed';
  }
  if (!conversion && migrating.every((group) => after.stored.includes(group))) {
    return migrating.length > 0 && !run.reach['remove-members'] ? waitingFate(run) : 'unchanged';
  }
  if (run.reach['restore-members']) return 'converted';
  if (after.stored.length === 0 && run.reach['remove-members']) return 'migrated';
  return isCutOver(run, plan) ? 'partly-migrated' : 'converted';
}
