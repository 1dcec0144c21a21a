import type { FailureRecord } from '../../platform/failure';
import type { Tally } from '../findings/finding';
import { validation as validationTasks, type Task } from './agenda';
import type { Checkpoint, SideJob } from './checkpoint';
import { SCHEDULER } from './request';
import type { Agenda, FollowUp, Goal, RestingState, RunState, Status } from './state';
import type { Validation } from './validation';
import { failureOf } from './verdict';

/** A checkpoint of formats 1 and 2, in which a run's state was spread over several fields. */
export interface EarlierCheckpoint extends Omit<Checkpoint, 'state' | 'sideJob' | 'validation'> {
  status: Status;
  goal: Goal;
  agenda: EarlierTask[];
  /** The tasks of a validation on request. */
  check: EarlierTask[];
  followUps: FollowUp[];
  stop?: FailureRecord;
  pausedBy?: string;
  /** The latest validation, whether or not it had ended. */
  validation?: Pick<Validation, 'pass' | 'stage' | 'findings' | 'endedAt' | 'failure'>;
}

type EarlierTask = Task & {
  /** The status to return to if the task is refused. */
  otherwise?: Status;
  /** Now `receiptOnly`. */
  settle?: true;
};

/** A checkpoint in today's format, whichever format it was stored in. */
export function upgradeCheckpoint(stored: Checkpoint | EarlierCheckpoint): Checkpoint {
  if ('state' in stored) return stored;
  const { status, goal, agenda, check, followUps, stop, pausedBy, validation, ...unchanged } = stored;
  const earlier = { status, goal, agenda, followUps, stop, pausedBy };
  const sideJob: SideJob | undefined =
    check.length > 0 ? { kind: 'validate', tasks: validationTasks('request') } : undefined;
  const isUnderWay = validation?.endedAt === undefined && (sideJob ?? agenda[0]?.stage) !== undefined;
  return {
    ...unchanged,
    state: upgradeState(earlier, validation?.stage === 'request' ? undefined : validation?.failure),
    ...(sideJob && { sideJob }),
    ...(validation && !isUnderWay && { validation: upgradeValidation(validation, stored) }),
  };
}

type EarlierState = Pick<EarlierCheckpoint, 'status' | 'goal' | 'agenda' | 'followUps' | 'stop' | 'pausedBy'>;

function upgradeState(earlier: EarlierState, validationFailure: FailureRecord | undefined): RunState {
  const { status, goal, stop, pausedBy = '' } = earlier;
  const failure = stop ?? { kind: 'failed', code: status, message: `The run is ${status}.` };
  // A failed validation at the end of the work is not a refusal. `stopOf` reads that failure from the validation.
  const refusal = stop && stop.message !== validationFailure?.message ? { refusal: { goal, failure: stop } } : {};
  switch (status) {
    case 'blocked':
      return { status, failure };
    case 'paused':
      return { status, agenda: upgradeAgenda(earlier), by: pausedBy, automatic: pausedBy === SCHEDULER };
    case 'failed':
      return { status, agenda: upgradeAgenda(earlier), failure };
    case 'planning':
    case 'running':
    case 'rolling-back':
      return { status, agenda: upgradeAgenda(earlier) };
    case 'cancelled':
      // After a refused rollback, the stored agenda belongs to the rollback.
      if (goal !== 'cancel') return { ...restingState(status), ...refusal };
      return { status, agenda: upgradeAgenda(earlier), ...(stop && { failure: stop }) };
    case 'completed':
      return { status, goal: goal === 'handover' && !stop ? goal : 'cutover', ...refusal };
    default:
      return { status, ...refusal };
  }
}

function restingState(status: Status | undefined): RestingState {
  if (status === 'cancelled') return { status, agenda: { goal: 'cancel', tasks: [], followUps: [] } };
  if (status === 'completed') return { status, goal: 'cutover' };
  return { status: status === 'awaiting-cutover' ? status : 'planned' };
}

function upgradeAgenda({ goal, agenda, followUps }: EarlierState): Agenda {
  const before = agenda.find(({ otherwise }) => otherwise)?.otherwise;
  const tasks = agenda.map(({ otherwise, settle, ...task }) => ({
    ...task,
    ...(otherwise && { refusable: true as const }),
    ...(settle && { receiptOnly: true as const }),
  }));
  const returnTo = before && before !== 'blocked' ? { returnTo: restingState(before) } : {};
  return { goal, tasks: withValidationRestarted(tasks), followUps, ...returnTo };
}

/** A validation of an earlier release checked less than the present one, so an unfinished validation starts again. */
function withValidationRestarted(tasks: Task[]): Task[] {
  return tasks.flatMap((task) => {
    if (task.stage === undefined) return task;
    return task.phase === 'conclude-validation' ? validationTasks(task.stage) : [];
  });
}

/** Some warnings of earlier releases are errors today. A validation with such a finding counts as failed. */
function upgradeValidation(
  validation: NonNullable<EarlierCheckpoint['validation']>,
  { at, counts }: EarlierCheckpoint,
): Validation {
  const failure = validation.failure ?? failureOf(validation.findings) ?? failureOfMissingNames(validation.findings);
  const upgraded: Validation = { ...validation, startedAt: validation.endedAt ?? at, otherRuns: [] };
  if (failure) return { ...upgraded, failure };
  // Earlier releases also gave this warning for lost names. If there are more warnings than names that the run removed,
  // the validation proves nothing.
  if ((validation.findings.byCode['access-changed'] ?? 0) > counts.namesWithdrawn) delete upgraded.endedAt;
  return upgraded;
}

/** What an earlier validation called `name-missing` is `name-lost` today, unless there is evidence that it was intended. */
function failureOfMissingNames({ byCode }: Tally): FailureRecord | undefined {
  const count = byCode['name-missing'];
  if (!count) return undefined;
  const cause = `The site is not verified (${count} name-missing). An earlier release found that names were missing, and did not count that as an error`;
  return { kind: 'refused', code: 'name-lost', message: `${cause}; run \`aem-identity validate\`.` };
}
