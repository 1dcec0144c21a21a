import type { ExternalState, Outcome } from '../../platform/aem/protocol';
import type { Plan } from '../plan/plan';
import { twinName, type Spec } from '../plan/spec';
import { without, type PlannedUser } from '../plan/tables';
import { hasReached } from '../run/checkpoint';
import { migratedGroups } from './groups';
import { groupsWith, hasOutcome, remarksIn, wentAsAsked, type Journal, type Remark } from './outcomes';

/** What one run has done to a user. */
export interface UserRecord {
  user: PlannedUser;
  /** The migrated groups of which the user was a stored member at the time of planning. */
  groups: string[];
  /** Those of them that the user had left before step 2. */
  left: string[];
  /** The user's state before the run. Step 2 may have found another than the plan. */
  prior: ExternalState;
  /** Whether the plan or step 2 found that the IdP had taken the user over already. */
  wasIdps: boolean;
  /** Step 2 has something to write to the user, and has not reached the user yet, or was `refused`. */
  unconverted?: 'waiting' | 'refused';
  conversion?: Conversion;
  handover?: Handover;
  /** Why the latest hand-over left the user out. It is empty if the user needed none. */
  notHandedOver?: Remark[];
  reversion?: Reversion;
  /** Why a rollback has left the user as they were. */
  unreverted?: 'synced' | 'refused';
  remarks: Remark[];
}

/** What step 2 wrote to a user. */
export interface Conversion {
  prior: ExternalState;
  /** The groups whose twin's name step 2 added. */
  groups: string[];
}

export interface Handover {
  /** The groups whose name the next sync was going to remove. A nesting may still give such a group. */
  ending: string[];
  /** The groups whose loss the operator accepted. */
  lost: string[];
}

/** What a rollback has done to a user whom step 2 wrote to. */
export interface Reversion {
  /** The groups whose name the rollback has removed, and those whose name it had to keep. */
  takenBack: string[];
  kept: string[];
  /** The groups of `takenBack` in which the user is no longer a stored member, because someone has revoked them. */
  revoked: string[];
  /** Whether the rollback is meant to remove everything that the run wrote to the user. */
  isWhole: boolean;
  /** False if nothing was left to remove. */
  isWritten: boolean;
}

/** The remarks with which step 2 still converts a user. */
const CONVERTED = ['user-changed', 'left-group', 'name-withheld', 'belongs-to-idp'];
const HANDED_OVER = ['difference-accepted', 'names-end', 'relies-on', 'relies-on-local'];
/** The remarks with which a rollback still takes away what it can. */
export const REVERTED = ['name-withdrawn', 'name-kept', 'external-id-kept'];
const LOSES = 'loses ';
const DAY_MS = 24 * 60 * 60 * 1000;

export async function userRecords({ run, plan }: Journal, chunk: number): Promise<UserRecord[]> {
  const migrated = await migratedGroups(plan);
  const conversions = await plan.outcomes('convert-users', chunk);
  const handovers = await plan.outcomes('hand-over', chunk);
  const reversions = await plan.outcomes('revert-users', chunk);
  return (await plan.rows('users', chunk)).map((user, row) => {
    const [converting, handingOver, reverting] = [conversions.get(row), handovers.get(row), reversions.get(row)];
    const planned = plannedConversion(user, migrated, plan.spec);
    const isWaiting = planned !== undefined && !hasReached(run, 'convert-users', chunk, row);
    const conversion = planned && !isWaiting ? conversionOf(user, planned, converting, plan.spec) : undefined;
    const wasIdps = user.isIdps ?? hasOutcome(converting, 'belongs-to-idp');
    const isRefused = !wentAsAsked(converting, 'unchanged', ...CONVERTED);
    return {
      user,
      groups: user.exclusion === undefined ? user.groups.filter((group) => migrated.has(group)) : [],
      left: groupsWith(converting, 'left-group'),
      prior: priorOf(user, converting),
      wasIdps,
      unconverted: isWaiting ? 'waiting' : isRefused ? 'refused' : undefined,
      conversion,
      ...(conversion && hasReached(run, 'hand-over', chunk, row) && handoverOf(handingOver)),
      ...(conversion && hasReached(run, 'revert-users', chunk, row) && reversionOf(conversion, reverting)),
      remarks: remarksIn({ code: user.exclusion }, ...(converting ?? []), ...(handingOver ?? []), ...(reverting ?? [])),
    };
  });
}

/** The groups whose names step 2 should give a user. Undefined if step 2 has nothing to write to the user. */
export function plannedConversion(user: PlannedUser, migrated: Set<string>, spec: Spec): string[] | undefined {
  if (user.exclusion !== undefined) return undefined;
  const groups = user.groups.filter((group) => migrated.has(group));
  const { names, lastSynced } = user.state;
  if (user.isIdps) {
    // The IdP has sent the names of its own groups. It alone decides about any other name.
    const sent = groups.filter((group) => twinName(group, spec) === group && !names?.includes(group));
    return sent.length > 0 ? sent : undefined;
  }
  if (!names || groups.some((group) => !names.includes(twinName(group, spec)))) return groups;
  const protectedFromSync = Date.parse(lastSynced ?? '') > Date.parse(spec.createdAt) + DAY_MS;
  return groups.length > 0 && spec.timestamps === 'ahead' && !protectedFromSync ? groups : undefined;
}

export function conversionOf(
  user: PlannedUser,
  planned: string[],
  outcomes: Outcome[] | undefined,
  spec: Spec,
): Conversion | undefined {
  if (!wentAsAsked(outcomes, ...CONVERTED)) return undefined;
  const prior = priorOf(user, outcomes);
  const skipped = outcomes?.flatMap((outcome) => outcome.groups ?? []) ?? [];
  return { prior, groups: without(planned, skipped).filter((group) => !prior.names?.includes(twinName(group, spec))) };
}

/** The groups whose names a rollback had to keep for some user. */
export async function keptNames(plan: Plan): Promise<string[]> {
  const kept = new Set<string>();
  for await (const [, outcomes] of plan.amendedRows('revert-users', 'users')) {
    groupsWith(outcomes, 'name-kept').forEach((group) => kept.add(group));
  }
  return [...kept];
}

function priorOf(user: PlannedUser, outcomes: Outcome[] | undefined): ExternalState {
  return outcomes?.find((outcome) => outcome.found)?.found ?? user.state;
}

export function isHandedOver(outcomes: Outcome[] | undefined): boolean {
  return wentAsAsked(outcomes, ...HANDED_OVER);
}

function handoverOf(outcomes: Outcome[] | undefined): Pick<UserRecord, 'handover' | 'notHandedOver'> {
  if (!isHandedOver(outcomes)) return { notHandedOver: remarksIn(...(outcomes ?? [])) };
  const losses = groupsWith(outcomes, 'difference-accepted').filter((change) => change.startsWith(LOSES));
  return {
    handover: { ending: groupsWith(outcomes, 'names-end'), lost: losses.map((loss) => loss.slice(LOSES.length)) },
  };
}

function reversionOf(
  { groups }: Conversion,
  outcomes: Outcome[] | undefined,
): Pick<UserRecord, 'reversion' | 'unreverted'> {
  if (hasOutcome(outcomes, 'synced-since')) return { unreverted: 'synced' };
  if (hasOutcome(outcomes, 'write-failed')) return { unreverted: 'refused' };
  const kept = groupsWith(outcomes, 'name-kept');
  return {
    reversion: {
      takenBack: without(groups, kept),
      kept,
      revoked: groupsWith(outcomes, 'name-withdrawn'),
      isWhole: !hasOutcome(outcomes, 'name-kept', 'external-id-kept'),
      isWritten: wentAsAsked(outcomes, ...REVERTED),
    },
  };
}
