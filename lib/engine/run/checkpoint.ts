import type { WriteRoute } from '../../platform/aem/protocol';
import type { FailureRecord } from '../../platform/failure';
import type { Tally } from '../findings/finding';
import { AGENDAS, type PhaseName, type Task } from './agenda';
import type { Pace } from './pacing';
import type { RepairOptions, Request, RequestKind } from './request';
import { activeAgendaOf, type FollowUp, type RunState, type TaskList } from './state';
import type { Validation } from './validation';
import type { Pods } from './pods';

/** A row in a table of the plan: the number of its chunk, and its number in that chunk, both from 0. */
export interface Position {
  chunk: number;
  row: number;
}

const NO_COUNTS = {
  /** The groups in the plan. */
  groups: 0,
  /** The users in the plan. */
  users: 0,
  /** The twins that step 1 will create or nest. */
  twinsToCreate: 0,
  /** The users whom step 2 will write to. */
  usersToConvert: 0,
  /** The stored memberships that step 3 will remove. */
  membershipsToRemove: 0,
  /** The users and groups that the plan leaves alone, each with a finding. */
  leftAlone: 0,
  /** The users to convert who have a local password. */
  localPasswords: 0,
  /** The twins that step 1 has created or nested. */
  twinsCreated: 0,
  /** The users whom step 2 has written to. */
  usersConverted: 0,
  /** The stored memberships that step 3 has removed. */
  membershipsRemoved: 0,
  /** The names that step 3 has removed, because someone had removed the stored membership. */
  namesWithdrawn: 0,
  /** The users whose timestamps a hand-over has set to the past. */
  usersHandedOver: 0,
  /** The stored memberships that a rollback has put back. */
  membershipsRestored: 0,
  /** The users from whom a rollback has removed what the run added. */
  usersReverted: 0,
  /** The twins that a rollback has unlinked or deleted. */
  twinsRemoved: 0,
};

export type Counts = typeof NO_COUNTS & {
  /** The planned users whom the IdP has taken over, and their memberships that stay stored. Absent if there are none. */
  usersOfIdp?: number;
  membershipsStaying?: number;
  /** The links that a hand-over has made. Absent before that step. */
  groupsLinked?: number;
  /** The links that a rollback has removed. Absent before that step. */
  linksRemoved?: number;
};

/** Requested work that does not change the run's status. It has its own tasks and its own validation. */
export interface SideJob extends TaskList {
  /** A `handover` here is a dry run. */
  kind: 'validate' | 'repair' | 'renew' | 'handover';
  /** The users and groups whose loss or gain is intended. */
  accept?: string[];
  /** For a repair: what it repairs, and whom it leaves out. */
  repair?: RepairOptions;
}

/** What led to a checkpoint. In order, these are the audit trail. */
export type RunEvent =
  /** A plan was started. */
  | { type: 'created' }
  /** A request was handled. It is not `effective` if it had already happened, or had become impossible. */
  | { type: 'request'; request: Request; effective: boolean }
  /** The run had stalled, and its chain of invocations was started again. */
  | { type: 'revived'; by: string }
  /** `cancel --force` freed the ledger of a run that had already ended. */
  | { type: 'ledger-freed'; by: string }
  /** A batch was done, from this position. */
  | { type: 'batch'; phase: PhaseName; chunk: number; row: number; items: number; ms: number }
  /** A batch could not be done. */
  | { type: 'failure'; phase: PhaseName; failure: FailureRecord };

/**
 * A run's progress after some number of batches and requests. The checkpoint and its plan are the run's whole state.
 */
export interface Checkpoint {
  runId: string;
  /** The checkpoint's number, from 0. */
  seq: number;
  /** When it was made. */
  at: number;
  event: RunEvent;
  state: RunState;
  /** Only a run that is not working accepts a side job. A request for a goal ends the side job. */
  sideJob?: SideJob;
  /** The name of the blob that has the plan's index. */
  plan: string;

  /** The ID of the latest request of each kind that has been handled. */
  acknowledged: Partial<Record<RequestKind, string>>;
  /** The value of the run's `doorbell` record when no request was waiting. Each request changes that record. */
  doorbell?: string;

  /** Whether the run has ever owned AEM's ledger. Until then it has written nothing. */
  claimed: boolean;
  /** A counter that a cancel, a rollback and a hand-over increase. AEM refuses batches with a lower value. */
  epoch: number;
  /** The number of the next batch of writes. */
  batch: number;
  /** For each kind of write, the position that it has reached in its table. */
  reach: Partial<Record<WriteRoute, Position>>;
  /** When the run last changed something in AEM. Formats 1 and 2 did not record it. */
  wroteAt?: number;
  /** How many changes the latest rollback had to keep, plus the memberships that it could not decide about. */
  leftovers?: number;
  /** When the run first owned the ledger. Runs are rolled back in the reverse of this order. */
  claimedAt?: number;
  /** The cookie that keeps the run's requests on one publish pod. */
  affinity?: string;
  /** The Sling ID of that pod. */
  instance?: string;
  /** The publish pods, and the writes that they may not have received yet. Formats 1 and 2 did not record this. */
  pods?: Pods;
  /** How many pods the operator has said to expect, in place of the setting. */
  expectedPods?: number;

  counts: Counts;
  /** The time spent on batches, without the waits. */
  busyMs: number;
  /** The time and the State traffic that applying and cutting over will take. Set when the plan is complete. */
  estimate?: { seconds: number; stateBytes: number };
  /** The findings of planning and of the writes. */
  findings: Tally;
  /** The latest validation that has ended. Its findings replace those of the one before. */
  validation?: Validation;
  /** The batch sizes and the wait that keep the run within its limits. */
  pace: Pace;
  /**
   * Counts of problems that are tolerated up to a limit: refused items, outages, lost ledgers and restarts of the run.
   */
  trouble: { failedItems: number; outages: number; ledgerLosses: number; revivals: number };
  /** When the latest complete renewal began. State keeps the run's records for a year from then. */
  renewedAt?: number;
}

export const NO_TROUBLE: Checkpoint['trouble'] = { failedItems: 0, outages: 0, ledgerLosses: 0, revivals: 0 };

export function firstCheckpoint(
  runId: string,
  plan: string,
  followUps: FollowUp[],
  pace: Pace,
  tasks = AGENDAS.plan(),
): Checkpoint {
  return {
    runId,
    seq: 0,
    at: Date.now(),
    event: { type: 'created' },
    state: { status: 'planning', agenda: { goal: 'plan', tasks, followUps } },
    plan,
    acknowledged: {},
    claimed: false,
    epoch: 1,
    batch: 1,
    reach: {},
    counts: { ...NO_COUNTS },
    busyMs: 0,
    findings: { pages: 0, byCode: {} },
    pace,
    trouble: { ...NO_TROUBLE },
  };
}

/** A copy to be changed and saved as the next checkpoint. */
export function successor(checkpoint: Checkpoint, event: RunEvent): Checkpoint {
  return { ...structuredClone(checkpoint), seq: checkpoint.seq + 1, at: Date.now(), event };
}

/** The side job or the agenda that the run should be working on. */
export function taskListOf(run: Checkpoint): TaskList | undefined {
  return run.sideJob ?? activeAgendaOf(run.state);
}

/** The tasks that the run should be working on. An empty list means that the run is not working. */
export function openTasks(run: Checkpoint): Task[] {
  return taskListOf(run)?.tasks ?? [];
}

export function isActive(run: Checkpoint): boolean {
  return openTasks(run).length > 0;
}

/** Whether the run should be working, but has saved nothing since `cutoff`. */
export function isStalled(run: Checkpoint, cutoff: number): boolean {
  return isActive(run) && run.at < cutoff;
}

/** Whether the run's changes are in AEM: it has written, and is not wholly rolled back. */
export function stands({ state, counts, wroteAt, leftovers }: Checkpoint): boolean {
  const hasWritten =
    wroteAt !== undefined || counts.twinsCreated + counts.usersConverted + counts.membershipsRemoved > 0;
  return hasWritten && (state.status !== 'rolled-back' || Boolean(leftovers));
}

export function hasReached(run: Checkpoint, route: WriteRoute, chunk: number, row: number): boolean {
  const reach = run.reach[route];
  return reach !== undefined && (chunk < reach.chunk || (chunk === reach.chunk && row < reach.row));
}
