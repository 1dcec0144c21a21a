import { Failure, type FailureRecord } from '../../platform/failure';
import { AGENDAS, askingForReceipt, handoverTasks, repairTasks, task, validation, type Task } from './agenda';
import { isActive, NO_TROUBLE, successor, type Checkpoint, type SideJob } from './checkpoint';
import type { Request } from './request';
import { agendaOf, goalOf, type Agenda, type Goal, type RestingState, type RunState } from './state';
import { allows, enter } from './transitions';
import { isWatched } from './verdict';

type Effect = (run: Checkpoint) => void;
type AskedGoal = Exclude<Goal, 'plan'>;

/**
 * The result of a request: a change to the run, `already` if it has already happened, or a failure if it is impossible.
 */
export type Decision = Effect | 'already' | Failure;

const AEM_NOT_TOLD: FailureRecord = {
  kind: 'refused',
  code: 'aem-not-told',
  message: 'The run was cancelled without AEM. If that AEM is back, cancel the run again to free its ledger.',
};

export function decide(run: Checkpoint, request: Request): Decision {
  const { kind } = request;
  switch (kind) {
    case 'throttle':
      return () => undefined;
    case 'validate':
    case 'repair':
    case 'renew':
      return decideSideJob(run, kind, request);
    case 'pause':
      return decidePause(run, request);
    case 'resume':
      return decideResume(run, request);
    case 'apply':
      return decideApply(run, request);
    case 'handover':
      return decideHandover(run, request);
    case 'cancel':
      return agendaOf(run.state)?.goal === 'handover' && !request.withoutAem
        ? endHandover
        : decideGoal(run, kind, request);
    default:
      return decideGoal(run, kind, request);
  }
}

/** The checkpoint that follows from a request. A request that became impossible while it waited changes nothing. */
export function acknowledge(run: Checkpoint, request: Request): Checkpoint {
  const decision = decide(run, request);
  const effective = typeof decision === 'function';
  const next = successor(run, { type: 'request', request, effective });
  next.acknowledged[request.kind] = request.id;
  if (effective) decision(next);
  if (request.pods !== undefined) next.expectedPods = request.pods;
  if (request.maxRate !== undefined) {
    next.pace.maxRate = request.maxRate;
    if (next.pace.wait?.reason === 'max-rate') delete next.pace.wait;
  }
  return next;
}

/** The latest `apply` decides whether the run continues to the cut-over, whatever an earlier `apply` asked for. */
function decideApply(run: Checkpoint, request: Request): Decision {
  const agenda = agendaOf(run.state);
  const followUps: Agenda['followUps'] = request.cutover ? ['cutover'] : [];
  if (agenda?.goal === 'apply') {
    if (run.state.status === 'running' && agenda.followUps.join() === followUps.join()) return 'already';
    return (next) => {
      resume(next);
      Object.assign(agendaOf(next.state) ?? {}, { followUps });
    };
  }
  const isApplied = run.state.status === 'awaiting-cutover' || agenda?.goal === 'cutover';
  return isApplied && request.cutover ? decideGoal(run, 'cutover', request) : decideGoal(run, 'apply', request);
}

/** A hand-over in progress keeps its own export, so another hand-over must wait until it ends. */
function decideHandover(run: Checkpoint, request: Request): Decision {
  const { handover } = request;
  if (handover && run.state.status !== 'completed') return impossible(run, request);
  return handover?.dryRun ? decideSideJob(run, 'handover', request) : decideGoal(run, 'handover', request);
}

/** The migration is complete, so a cancel ends only the hand-over. A new hand-over can follow, with another export. */
function endHandover(run: Checkpoint): void {
  resume(run);
  run.epoch++;
  const agenda = agendaOf(run.state);
  if (agenda)
    agenda.tasks = [
      task('claim', { refusable: true }),
      ...askingForReceipt(agenda.tasks),
      ...validation('handover'),
      task('finish'),
    ];
}

function decideGoal(run: Checkpoint, goal: AskedGoal, request: Request): Decision {
  const { state } = run;
  const isInterrupted = agendaOf(state)?.goal === goal && (state.status === 'paused' || 'failure' in state);
  // Repeating an interrupted request continues the work. A rollback that must restore more than before starts again.
  const asksForMore = request.restoreAll === true && !agendaOf(state)?.restoreAll;
  if (request.withoutAem && state.status === 'cancelled') return isActive(run) ? leaveAemUntold : 'already';
  if (isInterrupted && !asksForMore) return resume;
  if (hasHappened(run, goal) && !(asksForMore && run.claimed)) return 'already';
  return allows(state.status, goal) ? (next) => pursue(next, goal, request) : impossible(run, request);
}

function hasHappened(run: Checkpoint, goal: AskedGoal): boolean {
  const { state, leftovers, validation: latest } = run;
  const { status } = state;
  const pursued = agendaOf(state)?.goal;
  switch (goal) {
    case 'apply':
      return ['awaiting-cutover', 'completed'].includes(status) || pursued === 'cutover' || pursued === 'handover';
    case 'cutover':
      return status === 'completed' || (status === 'running' && pursued !== 'apply');
    case 'handover':
      return status === 'running' && pursued === 'handover';
    case 'cancel':
      return status === 'cancelled';
    case 'rollback':
      return (
        status === 'rolling-back' ||
        (status === 'rolled-back' && !leftovers && !latest?.failure && !isWatched(run, undefined))
      );
  }
}

function pursue(run: Checkpoint, goal: AskedGoal, request: Request): void {
  const returnTo = restingStateOf(run.state, goal);
  const agenda: Agenda = {
    goal,
    tasks: goal === 'handover' ? AGENDAS.handover(request.handover) : tasksFor(run, goal, returnTo !== undefined),
    followUps: goal === 'apply' && request.cutover ? ['cutover'] : [],
    ...(returnTo && { returnTo }),
    ...(request.restoreAll && { restoreAll: true }),
  };
  // From now on, AEM rejects any batch that was sent before this request.
  if (goal !== 'apply' && goal !== 'cutover') run.epoch++;
  enter(run, goal, { status: goal === 'cancel' ? 'cancelled' : workingStatusOf(goal), agenda });
  clearObstacles(run);
  if (request.withoutAem) leaveAemUntold(run);
}

/** The state to return to if the request is refused. An interrupted run has none: it fails, and can be resumed. */
function restingStateOf(state: RunState, goal: AskedGoal): RestingState | undefined {
  switch (state.status) {
    case 'planned':
    case 'awaiting-cutover':
      return goal === 'apply' || goal === 'cutover' ? { status: state.status } : undefined;
    case 'completed':
    case 'cancelled':
    case 'rolled-back':
      return { ...state, refusal: undefined };
    default:
      return undefined;
  }
}

function tasksFor(
  { state, claimed, reach }: Checkpoint,
  goal: Exclude<AskedGoal, 'handover'>,
  canReturn: boolean,
): Task[] {
  if (claimed || (goal !== 'cancel' && goal !== 'rollback')) {
    const interrupted = agendaOf(state)?.tasks ?? [];
    const hasLinks = reach['link-groups'] !== undefined || interrupted.some(({ phase }) => phase === 'link-groups');
    return AGENDAS[goal](interrupted, canReturn, hasLinks);
  }
  // Nothing was written. But if the run was applied, its claim of the ledger may still be in progress.
  const release = goalOf(state) === 'plan' ? [] : [task('release')];
  return goal === 'rollback' ? [...release, task('finish')] : release;
}

function leaveAemUntold(run: Checkpoint): void {
  delete run.sideJob;
  if (run.state.status === 'cancelled' && run.state.agenda.tasks.length > 0) run.state.failure = AEM_NOT_TOLD;
}

function workingStatusOf(goal: Goal): 'planning' | 'running' | 'rolling-back' {
  return goal === 'plan' ? 'planning' : goal === 'rollback' ? 'rolling-back' : 'running';
}

function decideResume(run: Checkpoint, request: Request): Decision {
  const { state } = run;
  const isOperators = run.sideJob !== undefined || (state.status === 'paused' && !state.automatic);
  if (request.automatic && isOperators) return 'already';
  if (allows(state.status, 'resume')) return request.skipWait ? resumeWithoutWaiting : resume;
  return state.status === 'cancelled' || state.status === 'blocked' ? impossible(run, request) : 'already';
}

function resume(run: Checkpoint): void {
  const { state } = run;
  if (state.status === 'cancelled') delete state.failure;
  if (state.status === 'paused' || state.status === 'failed') {
    enter(run, 'resume', { status: workingStatusOf(state.agenda.goal), agenda: state.agenda });
  }
  clearObstacles(run);
}

function resumeWithoutWaiting(run: Checkpoint): void {
  resume(run);
  Object.assign(agendaOf(run.state) ?? {}, { skipsWaits: true });
}

function clearObstacles(run: Checkpoint): void {
  delete run.sideJob;
  run.trouble = { ...NO_TROUBLE };
  delete agendaOf(run.state)?.tasks[0]?.started;
  delete agendaOf(run.state)?.tasks[0]?.waiting;
  if (run.pace.wait?.reason === 'aem-unavailable') delete run.pace.wait;
  givePodsAnotherChance(run);
}

function givePodsAnotherChance({ pods }: Checkpoint): void {
  if (!pods) return;
  pods.foundAt = 0;
  delete pods.areStalled;
  delete pods.tooFewSince;
}

function decidePause(run: Checkpoint, request: Request): Decision {
  const { state, sideJob } = run;
  const { by, automatic = false } = request;
  const agenda = agendaOf(state);
  // A maintenance window never delays a rollback.
  if (automatic && agenda?.goal === 'rollback') return 'already';
  // An operator's pause replaces the scheduler's pause. The scheduler's pause never replaces an operator's.
  const takesOver = state.status === 'paused' && state.automatic && !automatic;
  if (sideJob && !automatic && !takesOver) return (next) => delete next.sideJob;
  if (state.status === 'paused' && !takesOver) return 'already';
  if (!agenda || !allows(state.status, 'pause')) return impossible(run, request);
  return (next) => {
    delete next.sideJob;
    enter(next, 'pause', { status: 'paused', agenda: structuredClone(agenda), by, automatic });
  };
}

function decideSideJob(run: Checkpoint, kind: SideJob['kind'], request: Request): Decision {
  const { accept, repair, handover = {} } = request;
  if (kind === 'validate' && !accept && run.sideJob && run.sideJob.kind !== 'renew') return 'already';
  if (isActive(run)) {
    const doing = kind === 'validate' && !run.sideJob ? ', and validates itself as it goes' : '';
    const message = `Run ${run.runId} is still working${doing}; wait for it, or pause it first.`;
    return new Failure('refused', 'run-active', message);
  }
  if (!run.estimate && kind !== 'renew') {
    const message = `Run ${run.runId} has no finished plan to ${kind}; plan a new run.`;
    return new Failure('usage', 'impossible-transition', message);
  }
  const tasks = {
    validate: validation('request'),
    repair: repairTasks(),
    renew: [task('renew')],
    handover: handoverTasks(handover),
  }[kind];
  return (next) => {
    next.sideJob = { kind, tasks, ...(accept && { accept }), ...(repair && { repair }) };
    next.trouble.outages = 0;
    if (kind !== 'renew') givePodsAnotherChance(next);
  };
}

function impossible({ runId, state }: Checkpoint, { kind }: Request): Failure {
  const cause = `Run ${runId} is ${state.status}, so ${kind} is not possible`;
  return new Failure(
    'usage',
    'impossible-transition',
    `${cause}; \`aem-identity status ${runId}\` shows its state, and the commands that you can run next.`,
  );
}
