import type { Membership, Outcome } from '../../platform/aem/protocol';
import type { Plan } from '../plan/plan';
import { hasReached, type Checkpoint } from '../run/checkpoint';
import { agendaOf } from '../run/state';
import { migratedGroups } from './groups';
import { DONE, hasOutcome, remarksIn, type Journal, type Remark } from './outcomes';

/**
 * What has happened to a planned membership. `stored`: step 3 has not removed it. `migrated`: step 3 has removed it, so
 * the run is responsible for it. `restored`: a rollback has stored it again. `ended`: someone else removed it first, or
 * a rollback has found it revoked.
 */
export type Fate = 'stored' | 'migrated' | 'restored' | 'ended';

/** What one run has done to a stored membership. Each step is absent until it has reached the membership. */
export interface MembershipRecord extends Membership {
  fate: Fate;
  /** A removal `in-doubt` counts as made, so that a rollback restores the access. A `repeated` row was listed twice. */
  removal?: 'removed' | 'in-doubt' | 'not-stored' | 'gone' | 'repeated' | 'group-refused' | 'kept';
  /** What became of the name after `not-stored`. */
  withdrawal?: 'withdrawn' | 'absent' | 'kept';
  /** `undecided`: the name is gone too, and nothing shows why. `impossible`: AEM did not take the member back. */
  restoration?: 'restored' | 'found-stored' | 'undecided' | 'impossible' | 'ended';
  remarks: Remark[];
}

/** What each outcome of a step means. Any other outcome has the meaning that `meaningOf` is given. */
type Meanings<Step extends keyof MembershipRecord> = Partial<Record<string, MembershipRecord[Step]>>;

const REMOVALS: Meanings<'removal'> = {
  [DONE]: 'removed',
  'in-doubt': 'in-doubt',
  'not-stored': 'not-stored',
  'user-gone': 'gone',
  'group-gone': 'gone',
  unchanged: 'repeated',
  'group-refused': 'group-refused',
};
const WITHDRAWALS: Meanings<'withdrawal'> = { 'name-withdrawn': 'withdrawn', unchanged: 'absent' };
const RESTORATIONS: Meanings<'restoration'> = {
  [DONE]: 'restored',
  unchanged: 'found-stored',
  'write-failed': 'impossible',
  'name-kept': 'impossible',
};

/** The detail of a `not-restored` outcome when nothing shows that the membership was revoked. */
export const UNEXPLAINED = 'unexplained';

export async function membershipRecords({ run, plan }: Journal, chunk: number): Promise<MembershipRecord[]> {
  const migrated = await migratedGroups(plan);
  const removals = await plan.outcomes('remove-members', chunk);
  const withdrawals = await plan.outcomes('withdraw-names', chunk);
  const restorations = await plan.outcomes('restore-members', chunk);
  return (await plan.rows('memberships', chunk)).map(({ user, group, held }, row) => {
    const [removing, withdrawing, restoring] = [removals.get(row), withdrawals.get(row), restorations.get(row)];
    const record: MembershipRecord = { user, group, held, fate: 'stored', remarks: [] };
    if (!migrated.has(group) || !hasReached(run, 'remove-members', chunk, row)) return record;
    record.removal = meaningOf(removing, REMOVALS, 'kept');
    record.withdrawal = withdrawing && meaningOf(withdrawing, WITHDRAWALS, 'kept');
    if (isRemoved(record) && hasReached(run, 'restore-members', chunk, row)) {
      record.restoration = isUndecided(restoring) ? 'undecided' : meaningOf(restoring, RESTORATIONS, 'ended');
    }
    record.fate = fateOf(record);
    if (removing ?? restoring)
      record.remarks = remarksIn(...[removing, withdrawing, restoring].flatMap((it) => it ?? []));
    return record;
  });
}

/** The records of these users' memberships, from the whole table. If a membership is listed twice, its first row counts. */
export async function membershipsOf(journal: Journal, users: Set<string>): Promise<Map<string, MembershipRecord[]>> {
  const found = new Map<string, MembershipRecord[]>();
  for (let chunk = 0; users.size > 0 && chunk < journal.plan.chunks('memberships').length; chunk++) {
    for (const record of await membershipRecords(journal, chunk)) {
      if (!users.has(record.user)) continue;
      const earlier = found.get(record.user) ?? [];
      if (!earlier.some(({ group }) => group === record.group)) found.set(record.user, [...earlier, record]);
    }
  }
  return found;
}

/** The memberships that pass a test, from the chunks in which AEM has reported something for this step. */
export async function exceptionsOf(
  journal: Journal,
  route: 'remove-members' | 'withdraw-names' | 'restore-members',
  passes: (record: MembershipRecord) => boolean,
): Promise<MembershipRecord[]> {
  const found: MembershipRecord[][] = [];
  for (const chunk of journal.plan.amendedChunks(route))
    found.push((await membershipRecords(journal, chunk)).filter(passes));
  return found.flat();
}

export function isRemoved({ removal }: MembershipRecord): boolean {
  return removal === 'removed' || removal === 'in-doubt';
}

/** Whether a rollback did not restore this membership, because it cannot distinguish a loss from a revocation. */
export function isUndecided(restoration: Outcome[] | undefined): boolean {
  return restoration?.some(({ code, detail }) => code === 'not-restored' && detail === UNEXPLAINED) ?? false;
}

/** Whether AEM may have committed a batch of step 3 whose answer never reached the journal. */
export function mayHaveRemovedMore({ state }: Checkpoint): boolean {
  const tasks = state.status === 'paused' ? [] : (agendaOf(state)?.tasks ?? []);
  const next = tasks.find(({ phase }) => !['claim', 'compare-instances', 'await-pods'].includes(phase));
  return next?.phase === 'remove-members';
}

/** The groups that the cut-over had to refuse, and that no later attempt has cut over. */
export async function refusedGroups(plan: Plan): Promise<Set<string>> {
  const refused = new Set<string>();
  for await (const [{ group }, outcomes] of plan.amendedRows('remove-members', 'memberships')) {
    if (hasOutcome(outcomes, 'group-refused')) refused.add(group);
  }
  return refused;
}

/** Whether a step has been through every membership. */
export function hasFinished({ run, plan }: Journal, route: 'remove-members' | 'restore-members'): boolean {
  return (run.reach[route]?.chunk ?? -1) >= plan.chunks('memberships').length;
}

/** Whether the cut-over has been through every membership, and no rollback has begun. */
export function isCutOver(run: Checkpoint, plan: Plan): boolean {
  return hasFinished({ run, plan }, 'remove-members') && !run.reach['restore-members'];
}

export function membershipKey({ group, user }: { group: string; user: string }): string {
  return JSON.stringify([group, user]);
}

function meaningOf<T>(outcomes: Outcome[] | undefined, meanings: Partial<Record<string, T>>, otherwise: T): T {
  return meanings[outcomes?.[0]?.code ?? DONE] ?? otherwise;
}

function fateOf(record: MembershipRecord): Fate {
  const { removal, restoration } = record;
  if (!isRemoved(record)) return removal === 'not-stored' || removal === 'gone' ? 'ended' : 'stored';
  if (restoration === 'restored' || restoration === 'found-stored') return 'restored';
  return restoration === 'ended' ? 'ended' : 'migrated';
}
