import type { ExternalState, Outcome } from '../../platform/aem/protocol';
import type { Plan } from '../plan/plan';
import { twinName, type Spec } from '../plan/spec';
import { without, type PlannedGroup, type PlannedUser } from '../plan/tables';
import { hasReached, type Checkpoint } from './checkpoint';
import { agendaOf } from './state';

// The journal says what a run has done to each identity. It is not stored separately. It is the plan, up to the row
// that each step has reached, corrected by the outcomes that AEM has reported.

/** Recorded for a row that succeeded when it was sent again, so that this replaces the row's earlier outcome. */
export const DONE = 'done';

/** The outcomes that mean that the repository or a safety check refused a single item. */
export const FAILURES = ['write-failed', 'unsafe-change', 'would-gain', 'would-change-access'];

const DAY_MS = 24 * 60 * 60 * 1000;

export function hasOutcome(outcomes: Outcome[] | undefined, ...codes: string[]): boolean {
  return outcomes?.some(({ code }) => codes.includes(code)) ?? false;
}

function hasOnly(outcomes: Outcome[] | undefined, ...codes: string[]): boolean {
  return outcomes?.every(({ code }) => codes.includes(code)) ?? true;
}

export function needsTwin(group: PlannedGroup): boolean {
  return group.exclusion === undefined && group.twin !== 'nested';
}

/** What step 1 did for each group: nothing, nested an existing twin, or created and nested the twin. */
export async function twinWork(
  run: Checkpoint,
  plan: Plan,
  chunk: number,
): Promise<(('nested' | 'created') | undefined)[]> {
  const outcomes = await plan.outcomes('create-twins', chunk);
  return (await plan.rows('groups', chunk)).map((group, row) => {
    if (!needsTwin(group) || !hasReached(run, 'create-twins', chunk, row)) return undefined;
    const code = outcomes.get(row)?.[0]?.code ?? (group.twin === 'absent' ? 'twin-created' : 'twin-nested');
    return code === 'twin-created' ? 'created' : code === 'twin-nested' ? 'nested' : undefined;
  });
}

/** The groups whose members are migrated: the plan's groups, without those that step 1 had to leave alone. */
export async function migratedGroups(plan: Plan): Promise<Set<string>> {
  const migrated = new Set<string>();
  for (let chunk = 0; chunk < plan.chunks('groups').length; chunk++) {
    const outcomes = await plan.outcomes('create-twins', chunk);
    (await plan.rows('groups', chunk)).forEach((group, row) => {
      const hasTwin = hasOnly(outcomes.get(row), 'twin-created', 'twin-nested', 'unchanged');
      if (group.exclusion === undefined && hasTwin) migrated.add(group.id);
    });
  }
  return migrated;
}

/** The migrated groups whose twin has not been removed by a rollback. */
export async function twinnedGroups(run: Checkpoint, plan: Plan): Promise<Set<string>> {
  const twinned = await migratedGroups(plan);
  for (let chunk = 0; hasReached(run, 'remove-twins', chunk, 0); chunk++) {
    const [work, outcomes] = [await twinWork(run, plan, chunk), await plan.outcomes('remove-twins', chunk)];
    (await plan.rows('groups', chunk)).forEach(({ id }, row) => {
      const removed = work[row] && hasReached(run, 'remove-twins', chunk, row) && hasOnly(outcomes.get(row), DONE);
      if (removed) twinned.delete(id);
    });
  }
  return twinned;
}

/** What step 1 had done, for each group of a chunk whose twin a rollback has removed or found missing. */
export async function removedTwins(run: Checkpoint, plan: Plan, chunk: number): ReturnType<typeof twinWork> {
  const outcomes = await plan.outcomes('remove-twins', chunk);
  const isRemoved = (row: number): boolean =>
    hasReached(run, 'remove-twins', chunk, row) && hasOnly(outcomes.get(row), DONE, 'unchanged');
  return (await twinWork(run, plan, chunk)).map((work, row) => (isRemoved(row) ? work : undefined));
}

/** The groups whose names step 2 should give a user. Undefined if step 2 has nothing to write to the user. */
export function plannedConversion(user: PlannedUser, migrated: Set<string>, spec: Spec): string[] | undefined {
  if (user.exclusion !== undefined) return undefined;
  const groups = user.groups.filter((group) => migrated.has(group));
  const { names, lastSynced } = user.state;
  if (!names || groups.some((group) => !names.includes(twinName(group, spec)))) return groups;
  const protectedFromSync = Date.parse(lastSynced ?? '') > Date.parse(spec.createdAt) + DAY_MS;
  return groups.length > 0 && spec.timestamps === 'ahead' && !protectedFromSync ? groups : undefined;
}

/** What step 2 wrote to a user. */
export interface Conversion {
  prior: ExternalState;
  /** The groups whose twin's name step 2 added. */
  groups: string[];
}

export function conversionOf(
  user: PlannedUser,
  planned: string[],
  outcomes: Outcome[] | undefined,
  spec: Spec,
): Conversion | undefined {
  if (!hasOnly(outcomes, 'user-changed', 'left-group', 'name-withheld')) return undefined;
  const prior = outcomes?.find((outcome) => outcome.found)?.found ?? user.state;
  const skipped = outcomes?.flatMap((outcome) => outcome.groups ?? []) ?? [];
  return { prior, groups: without(planned, skipped).filter((group) => !prior.names?.includes(twinName(group, spec))) };
}

/** Each user of a chunk, and what step 2 wrote to them, if anything. */
export async function conversions(
  run: Checkpoint,
  plan: Plan,
  chunk: number,
): Promise<{ user: PlannedUser; conversion?: Conversion }[]> {
  const migrated = await migratedGroups(plan);
  const outcomes = await plan.outcomes('convert-users', chunk);
  return (await plan.rows('users', chunk)).map((user, row) => {
    const planned = hasReached(run, 'convert-users', chunk, row)
      ? plannedConversion(user, migrated, plan.spec)
      : undefined;
    return { user, conversion: planned && conversionOf(user, planned, outcomes.get(row), plan.spec) };
  });
}

/** What a rollback has done to a user whom step 2 wrote to. */
export interface Reversion extends Conversion {
  /** The groups whose name the rollback has removed. `groups` also includes those whose name it had to keep. */
  takenBack: string[];
  /** The groups of `takenBack` in which the user is no longer a stored member, because someone has revoked them. */
  revoked: string[];
  /** Whether the rollback is meant to remove everything that the run wrote to the user. */
  isWhole: boolean;
}

/** For each user of a chunk, what the rollback has done to the user. Undefined if it has not changed the user. */
export async function reversions(run: Checkpoint, plan: Plan, chunk: number): Promise<(Reversion | undefined)[]> {
  const outcomes = await plan.outcomes('revert-users', chunk);
  return (await conversions(run, plan, chunk)).map(({ conversion }, row) => {
    const own = outcomes.get(row);
    const isLeft = !hasReached(run, 'revert-users', chunk, row) || hasOutcome(own, 'synced-since', 'write-failed');
    if (!conversion || isLeft) return undefined;
    const groupsOf = (code: string): string[] => own?.find((outcome) => outcome.code === code)?.groups ?? [];
    return {
      ...conversion,
      takenBack: without(conversion.groups, groupsOf('name-kept')),
      revoked: groupsOf('name-withdrawn'),
      isWhole: !hasOutcome(own, 'name-kept', 'external-id-kept'),
    };
  });
}

/**
 * For each membership of a chunk, whether step 3 removed it. A doubtful case counts as removed, so that a rollback
 * restores the access.
 */
export async function removals(run: Checkpoint, plan: Plan, chunk: number): Promise<boolean[]> {
  const migrated = await migratedGroups(plan);
  const outcomes = await plan.outcomes('remove-members', chunk);
  return (await plan.rows('memberships', chunk)).map(
    ({ group }, row) =>
      migrated.has(group) &&
      hasReached(run, 'remove-members', chunk, row) &&
      hasOnly(outcomes.get(row), DONE, 'in-doubt'),
  );
}

/** The detail of a `not-restored` outcome when nothing shows that the membership was revoked. */
const UNEXPLAINED = 'unexplained';

/** Whether a rollback did not restore this membership, because it cannot distinguish a loss from a revocation. */
export function isUndecided(restoration: Outcome[] | undefined): boolean {
  return restoration?.some(({ code, detail }) => code === 'not-restored' && detail === UNEXPLAINED) ?? false;
}

/**
 * What has happened to a planned membership. `stored`: step 3 has not removed it. `migrated`: step 3 has removed it, so
 * the run is responsible for it. `restored`: a rollback has stored it again. `ended`: someone else removed it first, or
 * a rollback has found it revoked.
 */
export type Fate = 'stored' | 'migrated' | 'restored' | 'ended';

/** The fate of each of these memberships that is in the plan, by its `membershipKey`. It reads the whole table. */
export async function fatesOf(run: Checkpoint, plan: Plan, keys: Set<string>): Promise<Map<string, Fate>> {
  const fates = new Map<string, Fate>();
  for (let chunk = 0; keys.size > 0 && chunk < plan.chunks('memberships').length; chunk++) {
    const rows = (await plan.rows('memberships', chunk)).map(membershipKey);
    if (!rows.some((key) => keys.has(key))) continue;
    const fateOf = await fatesIn(run, plan, chunk);
    rows.forEach((key, row) => {
      // If a membership is listed twice, its first row counts.
      if (keys.has(key) && !fates.has(key)) fates.set(key, fateOf(row));
    });
  }
  return fates;
}

/** The fate of each row in one chunk of memberships. */
export async function fatesIn(run: Checkpoint, plan: Plan, chunk: number): Promise<(row: number) => Fate> {
  const removed = await removals(run, plan, chunk);
  const removal = await plan.outcomes('remove-members', chunk);
  const restoration = await plan.outcomes('restore-members', chunk);
  return (row) => {
    if (!removed[row])
      return hasOutcome(removal.get(row), 'not-stored', 'user-gone', 'group-gone') ? 'ended' : 'stored';
    const outcomes = restoration.get(row);
    const isLeft = isUndecided(outcomes) || hasOutcome(outcomes, 'write-failed', 'name-kept');
    if (isLeft || !hasReached(run, 'restore-members', chunk, row)) return 'migrated';
    return hasOnly(outcomes, DONE, 'unchanged') ? 'restored' : 'ended';
  };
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

/** Whether the cut-over has been through every membership, and no rollback has begun. */
export function isCutOver(run: Checkpoint, plan: Plan): boolean {
  const reach = run.reach['remove-members'];
  return reach !== undefined && reach.chunk >= plan.chunks('memberships').length && !run.reach['restore-members'];
}

export function membershipKey({ group, user }: { group: string; user: string }): string {
  return JSON.stringify([group, user]);
}
