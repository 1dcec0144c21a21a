import type { ExternalState } from '../../platform/aem/protocol';
import { hasTrait, type FindingCode } from '../../engine/findings/catalogue';
import { isCutOver, migratedGroups, remarksIn, userRecords, type UserRecord } from '../../engine/history/journal';
import { twinName } from '../../engine/plan/spec';
import { without } from '../../engine/plan/tables';
import type { Snapshot } from './format';
import { storesMembers } from './group-accounts';
import { refusedFate, waitingFate, type Account, type Fate } from './identity';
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
interface History extends UserRecord {
  notes: Note[];
  /** Those of the user's migrated groups that are cut over. */
  cutOver: string[];
}

/** What has become of each user of a chunk, worked out on demand. */
export async function accountForUsers(
  snapshot: Snapshot,
  find: NoteFinder,
  chunk: number,
): Promise<(() => Account<UserState>)[]> {
  const migrated = await migratedGroups(snapshot.plan);
  const cutOver = new Set([...migrated].filter((group) => !storesMembers(snapshot, find('group', group))));

  return (await userRecords(snapshot, chunk)).map((record) => () => {
    const { user, groups, prior, remarks } = record;
    const history = { ...record, notes: find('user', user.id), cutOver: groups.filter((group) => cutOver.has(group)) };
    const reasons = remarksIn(...remarks, ...history.notes);
    const before = stateOf(prior, user.groups);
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
  const { user, notes, conversion, left, reversion, unreverted } = history;
  const memberships = notes.flatMap(({ membership }) => membership ?? []);
  const stored = new Set(without(user.groups, [...history.cutOver, ...left]));
  for (const membership of memberships) {
    if (membership.stored) stored.add(membership.group);
    else stored.delete(membership.group);
  }
  for (const group of groupsNamedIn(history, 'revocation-pending', 'name-not-ours')) stored.delete(group);
  for (const group of reversion?.revoked ?? []) stored.delete(group);
  for (const { code, detail } of notes) if (code === 'joined-after-plan' && detail) stored.add(detail);

  const written = reversion?.kept ?? conversion?.groups ?? [];
  const gone = memberships.filter(({ nameGone }) => nameGone).map(({ group }) => group);
  const twins = (groups: string[]): string[] => groups.map((group) => twinName(group, spec));
  const names = without(
    [...(before.names ?? []), ...twins(written)],
    twins([...gone, ...groupsNamedIn(history, 'name-missing')]),
  );

  const lost = notes.some(({ code }) => code === 'conversion-missing');
  const stands = conversion && !lost && !reversion?.isWhole;
  const othersWrote =
    notes.some(({ code }) => code === 'synced-since') ||
    unreverted === 'synced' ||
    (reversion?.isWhole === false && reversion.kept.length === 0);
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
  const { user, notes, conversion, unconverted, reversion, unreverted, remarks, groups: migrating } = history;
  if (user.exclusion !== undefined) return 'left-alone';
  if (unconverted) return unconverted === 'waiting' ? waitingFate(run) : refusedFate(remarks);
  if (reversion ?? unreverted) return reversion?.isWhole ? 'rolled-back' : 'partly-rolled-back';
  if (notes.some(({ code }) => code === 'conversion-missing' || hasTrait(code, 'wrong-access'))) return 'failed';
  if (!conversion && migrating.every((group) => after.stored.includes(group))) {
    return migrating.length > 0 && !run.reach['remove-members'] ? waitingFate(run) : 'unchanged';
  }
  if (run.reach['restore-members']) return 'converted';
  if (after.stored.length === 0 && run.reach['remove-members']) return 'migrated';
  return isCutOver(run, plan) ? 'partly-migrated' : 'converted';
}
