import type { RunState, Status } from './state';

export type { Status };

const WORKING = ['planning', 'running', 'rolling-back'] as const;
const INTERRUPTED = ['paused', 'failed'] as const;
const UNFINISHED = [...WORKING, ...INTERRUPTED, 'planned', 'blocked', 'awaiting-cutover'] as const;

/** Every way in which a run's status changes. A validation, a repair or a renewal on request changes none. */
const TRANSITIONS = {
  /** The operator starts steps 1 and 2. */
  apply: { from: ['planned'], to: ['running'] },
  /** The operator, or a follow-up, starts step 3. */
  cutover: { from: ['awaiting-cutover'], to: ['running'] },
  /** The operator lets the IdP's sync take over the run's users. */
  handover: { from: ['completed'], to: ['running'] },
  /** The work stops after the current batch. An operator can also take over the scheduler's pause. */
  pause: { from: [...WORKING, 'paused'], to: ['paused'] },
  /** The interrupted agenda goes on. */
  resume: { from: INTERRUPTED, to: WORKING },
  /** The run ends where it is. It keeps what was done, so a rollback can follow. */
  cancel: { from: UNFINISHED, to: ['cancelled'] },
  /** The operator undoes the run. A rollback that had to keep something can be repeated. */
  rollback: { from: [...UNFINISHED, 'completed', 'cancelled', 'rolled-back'], to: ['rolling-back'] },

  /** The last batch of planning is done. */
  finishPlan: { from: ['planning'], to: ['planned'] },
  /** Step 2 is done, or a cut-over has done every group that it did not have to refuse. */
  awaitCutover: { from: ['running'], to: ['awaiting-cutover'] },
  /** The cut-over or the hand-over is done. */
  complete: { from: ['running'], to: ['completed'] },
  /** The last step of a rollback is done. */
  finishRollback: { from: ['rolling-back'], to: ['rolled-back'] },
  /**
   * The request was refused before any write, so the run returns to its earlier status. A refused plan is `blocked`.
   */
  refuse: { from: WORKING, to: ['blocked', 'planned', 'awaiting-cutover', 'completed', 'cancelled', 'rolled-back'] },
  /** A batch could not be done, or a validation found that this run gives someone the wrong access. */
  fail: { from: WORKING, to: ['failed'] },
} as const satisfies Record<string, { from: readonly Status[]; to: readonly Status[] }>;

export type Transition = keyof typeof TRANSITIONS;

export function allows(status: Status, transition: Transition): boolean {
  return (TRANSITIONS[transition].from as readonly Status[]).includes(status);
}

/** Puts a run into its next state. Throws if the table does not allow that transition. */
export function enter(run: { state: RunState }, transition: Transition, next: RunState): void {
  requireWay(run.state.status, transition, next.status);
  run.state = next;
}

/** @deprecated It changes a bare status. A checkpoint has a state: use {@link enter}. */
export function move(run: { status: Status }, transition: Transition | 'hold', ...[to]: [Status?]): void {
  const way = transition === 'hold' ? 'awaitCutover' : transition;
  const status = to ?? TRANSITIONS[way].to[0];
  requireWay(run.status, way, status);
  run.status = status;
}

function requireWay(from: Status, transition: Transition, to: Status): void {
  if (!allows(from, transition) || !(TRANSITIONS[transition].to as readonly Status[]).includes(to)) {
    throw new Error(`${transition} does not lead from ${from} to ${to}`);
  }
}
