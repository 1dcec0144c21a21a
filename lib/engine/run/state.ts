import type { FailureRecord } from '../../platform/failure';
import type { Task } from './agenda';
import type { Validation } from './validation';

/** What a run can be asked to reach. */
export type Goal = 'plan' | 'apply' | 'cutover' | 'handover' | 'cancel' | 'rollback';

/** A goal that a run starts by itself when it has reached the previous goal. */
export type FollowUp = 'apply' | 'cutover';

/** Tasks that a run works on in order, one batch at a time. */
export interface TaskList {
  /** The tasks that are left. */
  tasks: Task[];
  /** The validation that these tasks have begun and not ended. */
  validation?: Validation;
}

/** The work that is left on the way to a goal. */
export interface Agenda extends TaskList {
  goal: Goal;
  followUps: FollowUp[];
  /** The state before the request. The run returns to it if the request is refused before anything is written. */
  returnTo?: RestingState;
  /** For a rollback: also restore the memberships that are lost without evidence of a revocation. */
  restoreAll?: boolean;
  /**
   * The operator has asked to continue although the pods differ. Every pod must still have names and restored members.
   */
  skipsWaits?: true;
  /**
   * Why a hand-over's map was refused. The hand-over writes nothing, but still ends with a validation and its findings.
   */
  refusal?: FailureRecord;
}

/** A request that AEM or a validation turned down. It is kept until the next request for a goal. */
export interface Refusal {
  goal: Goal;
  failure: FailureRecord;
}

/** A run that has reached its last goal, and waits to be asked for another. */
export type RestingState = { refusal?: Refusal } & (
  | /** The plan is complete, and nothing has been written to AEM. */ { status: 'planned' }
  | /** Steps 1 and 2 are done, so both kinds of membership exist. This is the hold. */ { status: 'awaiting-cutover' }
  | /** Step 3 is done. `goal` tells whether a hand-over has followed. */ {
      status: 'completed';
      goal: 'cutover' | 'handover';
    }
  | /** The run's changes are undone, apart from those that the rollback had to keep. */ { status: 'rolled-back' }
  | CancelledState
);

/**
 * The run was stopped, and its changes stay. The agenda frees AEM's ledger. `failure` is set if freeing it has failed.
 */
export interface CancelledState {
  status: 'cancelled';
  agenda: Agenda;
  failure?: FailureRecord;
}

/** The state of a run. Each status has exactly the fields that it needs. transitions.ts lists the allowed changes. */
export type RunState =
  | RestingState
  /** The run is working on its agenda: it plans, migrates or rolls back. */
  | { status: 'planning' | 'running' | 'rolling-back'; agenda: Agenda }
  /** Someone stopped the work between two batches. The scheduler resumes a run only if the pause is `automatic`. */
  | { status: 'paused'; agenda: Agenda; by: string; automatic: boolean }
  /** The work could not go on. Nothing is lost: a resume continues the agenda. */
  | { status: 'failed'; agenda: Agenda; failure: FailureRecord }
  /** Planning was refused, so the run has no plan and cannot go on. */
  | { status: 'blocked'; failure: FailureRecord };

export type Status = RunState['status'];

export function agendaOf(state: RunState): Agenda | undefined {
  return 'agenda' in state ? state.agenda : undefined;
}

/** The agenda, if the run should be working on it. */
export function activeAgendaOf(state: RunState): Agenda | undefined {
  const stopped = state.status === 'paused' || 'failure' in state;
  return stopped ? undefined : agendaOf(state);
}

/** The goal that the run was last asked for. A refused rollback does not count, because the run's changes stay. */
export function goalOf(state: RunState): Goal {
  if ('refusal' in state && state.refusal && state.refusal.goal !== 'rollback') return state.refusal.goal;
  switch (state.status) {
    case 'planned':
    case 'blocked':
      return 'plan';
    case 'awaiting-cutover':
      return 'apply';
    case 'completed':
      return state.goal;
    case 'rolled-back':
      return 'rollback';
    default:
      return state.agenda.goal;
  }
}

/** Whether the run's changes are being undone or have been. A rollback counts only once AEM has let it begin. */
export function isUndoing(state: RunState): boolean {
  if (state.status === 'rolled-back') return true;
  const agenda = agendaOf(state);
  return agenda?.goal === 'rollback' && (!agenda.tasks[0]?.refusable || agenda.returnTo?.status === 'rolled-back');
}

/** Why the run has not reached what it was asked for. */
export function obstacleOf(runId: string, state: RunState): FailureRecord | undefined {
  if (state.status === 'paused') {
    const message = `Run ${runId} was paused by ${state.by}; \`aem-identity resume ${runId}\` continues it.`;
    return { kind: 'refused', code: 'paused', message };
  }
  if ('refusal' in state && state.refusal) return state.refusal.failure;
  return 'failure' in state ? state.failure : undefined;
}
