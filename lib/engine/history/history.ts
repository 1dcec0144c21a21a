import { stampOf, twinName } from '../plan/spec';
import { stands } from '../run/checkpoint';
import type { OpenRun } from '../run/site';
import { isUndoing } from '../run/state';
import { migratedGroups } from './groups';
import {
  exceptionsOf,
  hasFinished,
  isCutOver,
  isRemoved,
  mayHaveRemovedMore,
  membershipsOf,
  type Fate,
  type MembershipRecord,
} from './memberships';
import { userRecords, type UserRecord } from './users';

/** One run's part of a user's history. It is plain JSON. */
export interface Entry extends UserRecord {
  runId: string;
  /** The chunk of the plan that has the user. */
  chunk: number;
  plannedAt: number;
  /** The timestamps that the run writes, in step 2 and at the hand-over. */
  stamps: number[];
  /** A `cancelled` run's changes stay, but it will never finish them. */
  course: 'forward' | 'cancelled' | 'undoing';
  /** Whether the run writes timestamps that let the IdP sync its users at once. */
  handsOverAtOnce: boolean;
  /** Whether step 3 may have removed a membership that the journal still has as stored. */
  mayHaveRemovedMore: boolean;
  /** The migrated groups whose name the user had at the time of planning. */
  named: string[];
  /** What has happened to the user's memberships. Any that is not listed has the `usualFate`. */
  memberships: MembershipRecord[];
  usualFate?: Fate;
}

/** What all applied runs have done to one user, oldest first. */
export type History = Entry[];

/** The runs that make up a history, in the order in which they were applied. */
export function appliedRuns(runs: OpenRun[]): OpenRun[] {
  return runs.filter(({ run }) => run.claimed).sort((a, b) => (a.run.claimedAt ?? 0) - (b.run.claimedAt ?? 0));
}

/** An entry for each user of one chunk, still without the memberships. */
export async function entriesIn(open: OpenRun, chunk: number): Promise<Entry[]> {
  const { run, plan } = open;
  const groupsByName = new Map([...(await migratedGroups(plan))].map((group) => [twinName(group, plan.spec), group]));
  const ofRun = {
    runId: run.runId,
    chunk,
    plannedAt: Date.parse(plan.spec.createdAt),
    stamps: [stampOf(plan.spec), plan.spec.createdAt].map(Date.parse),
    course: isUndoing(run.state) ? 'undoing' : run.state.status === 'cancelled' ? 'cancelled' : 'forward',
    handsOverAtOnce: plan.spec.timestamps === 'now',
    mayHaveRemovedMore: mayHaveRemovedMore(run),
    usualFate: hasBegunCutOver(open) ? undefined : 'stored',
  } as const;
  return (await userRecords(open, chunk)).map((record) => {
    const named = record.user.state.names?.flatMap((name) => groupsByName.get(name) ?? []) ?? [];
    return Object.assign(record, ofRun, { named, memberships: [] });
  });
}

/** The entries of these users, whatever the letter case. No index says which chunk has a user, so it reads them all. */
export async function findEntries(open: OpenRun, ids: string[]): Promise<Entry[]> {
  const wanted = new Set(ids.map((id) => id.toLowerCase()));
  const entries: Entry[] = [];
  for (let chunk = 0; entries.length < wanted.size && chunk < open.plan.chunks('users').length; chunk++) {
    for (const entry of await entriesIn(open, chunk)) if (wanted.has(entry.user.id.toLowerCase())) entries.push(entry);
  }
  return entries;
}

/** The histories of these users, by ID in lower case. */
export async function readHistories(runs: OpenRun[], ids: string[]): Promise<Map<string, History>> {
  const histories = new Map(ids.map((id): [string, History] => [id.toLowerCase(), []]));
  for (const open of appliedRuns(runs)) {
    const entries = await findEntries(open, ids);
    await addMemberships(open, entries);
    for (const entry of entries) histories.get(entry.user.id.toLowerCase())?.push(entry);
  }
  return histories;
}

/**
 * Like `addMemberships`, but does not read the table if a step has been through all of it. It then presumes that the
 * step went as planned, unless AEM has reported otherwise. A wrong guess looks wrong in AEM, and so gets a closer look.
 */
export async function presumeMemberships(open: OpenRun, entries: Entry[]): Promise<void> {
  const isRestored = hasFinished(open, 'restore-members') && !stands(open.run);
  const isMigrated = isCutOver(open.run, open.plan) && open.run.state.status !== 'cancelled';
  if (!hasBegunCutOver(open) || !(isRestored || isMigrated)) return addMemberships(open, entries);
  const byUser = new Map(entries.map((entry) => [entry.user.id, entry]));
  for (const entry of entries) entry.usualFate = isRestored ? 'restored' : 'migrated';
  for (const record of await exceptionsOf(open, 'remove-members', (it) => byUser.has(it.user) && !isRemoved(it))) {
    if (record.removal !== 'repeated') byUser.get(record.user)?.memberships.push(record);
  }
}

export function membershipIn({ memberships, usualFate }: Entry, group: string): Partial<MembershipRecord> {
  return memberships.find((record) => record.group === group) ?? { fate: usualFate };
}

/** Whether the records show that the IdP has taken the user over. Unlike timestamps, they cannot be edited in AEM. */
export function belongsToIdp(history: History): boolean {
  const handsOver = ({ handover, conversion, handsOverAtOnce }: Entry): boolean =>
    Boolean(handover ?? (conversion && handsOverAtOnce));
  return history.reduce((isIdps, entry, at) => {
    const { wasIdps, conversion, reversion, course } = entry;
    if (reversion?.isWhole) return isIdps;
    if (handsOver(entry)) return true;
    // A user who was local again may be another person with the same ID. If a hand-over stands, the operator must say so.
    if (conversion && conversion.prior.externalId === undefined)
      return history.slice(0, at).some((earlier) => handsOver(earlier) && earlier.course !== 'undoing');
    return isIdps || (wasIdps && course !== 'undoing');
  }, false);
}

async function addMemberships(open: OpenRun, entries: Entry[]): Promise<void> {
  const users = entries.filter(({ groups, usualFate }) => groups.length > 0 && !usualFate).map(({ user }) => user.id);
  const found = await membershipsOf(open, new Set(users));
  for (const entry of entries) entry.memberships = found.get(entry.user.id) ?? [];
}

/** Until then, every planned membership is still stored as far as the run knows. */
export function hasBegunCutOver({ run }: OpenRun): boolean {
  return run.reach['remove-members'] !== undefined;
}
