import { PASSING, Postponed } from '../../platform/aem/answers';
import type { Bundle } from '../../platform/aem/bundle';
import { connect, type Context } from '../context';
import { describeFailure, isFailure, type FailureRecord } from '../../platform/failure';
import type { Finding } from '../findings/finding';
import { saveFindings } from './finding-pages';
import { Plan } from '../plan/plan';
import type { RunStore } from './run-store';
import { infoOf, task as newTask, validation, type PhaseName, type Task } from './agenda';
import { openTasks, successor, taskListOf, type Checkpoint } from './checkpoint';
import { adjustPace, batchSize, groupBatchSize } from './pacing';
import { FINISHED, NOT_YET, type BatchResult, type Phase, type Work } from './phase';
import { callRoll, needsRollCall, reachPods } from './roll-call';
import { aheadOf } from './runs-in-aem';
import { Site } from './site';
import { agendaOf } from './state';
import { enter } from './transitions';
import { startValidation, type Validation } from './validation';
import { resultOf } from './verdict';
import { NO_AFFINITY } from '../../platform/aem/pods';

/** AEM gets 2 + 4 + 8 + 16 seconds to come back, enough for a restart behind a load balancer. */
const MAX_OUTAGES = 4;
const MAX_LEDGER_LOSSES = 3;
/** After these failures, the run looks for the pods again and then repeats the batch. */
const OUTDATED = ['other-pod', 'batch-expired'];
/** The phases that size writes to groups. Planning is one, because a batch of step 3 is never larger than its chunk. */
const WRITING_GROUPS: PhaseName[] = ['plan-memberships', 'remove-members', 'restore-members'];

/** Does one batch of the run's first open task. Returns the next checkpoint, also if the batch fails. */
export async function runBatch(
  context: Context,
  records: RunStore,
  run: Checkpoint,
  phase: Phase,
): Promise<Checkpoint> {
  const aem = connect(context.settings, run.affinity);
  let next: Checkpoint;
  try {
    next = await attempt(context, records, run, phase, aem);
  } catch (error) {
    if (!isFailure(error)) context.log.error(error);
    next = (await catchUp(records, run, error)) ?? afterFailure(run, error, await isBehind(records, run, aem, error));
  }
  // With several pods, `callRoll` chooses the run's pod. With one pod, the run follows the load balancer.
  if (aem.answeredBy && !next.pods?.wereSeveral)
    [next.affinity, next.instance] = [aem.connection.affinity, aem.answeredBy.instance];
  next.at = Date.now();
  const result = next.validation?.pass === run.validation?.pass ? undefined : resultOf(next);
  if (result) await new Site(context.store, context.settings.aemUrl).recordValidation(result);
  return next;
}

async function attempt(
  { settings, store }: Context,
  records: RunStore,
  previous: Checkpoint,
  phase: Phase,
  aem: Bundle,
): Promise<Checkpoint> {
  const run = successor(previous, previous.event);
  const list = taskListOf(run);
  const tasks = list?.tasks ?? [];
  const task = firstOf(tasks);
  const { chunk, row } = task;
  const plan = await Plan.open(records, run.plan);
  const site = new Site(store, plan.spec.aemUrl);
  // Use the checkpoint's time, so that a repeated invocation records the same time.
  if (!task.started && outdatesVerdict(task, list?.validation)) await site.outdate(previous.at);
  const startedAt = Date.now();
  if (run.pace.wait?.detail) delete run.pace.wait;

  const [ofRun, ofValidation]: [Finding[], Finding[]] = [[], []];
  const addTo = (findings: Finding[]) => (more: Finding[]) => more.forEach((finding) => findings.push(finding));
  const [report, reportForGood] = [addTo(task.stage ? ofValidation : ofRun), addTo(ofRun)];
  const hasPods = !needsRollCall(run, task) || (await callRoll(run, aem, settings, reportForGood));
  task.started ??= { at: startedAt, chunk, row };
  const work = { run, task, plan, records, site, settings, report, reportForGood };
  const { items, done, first = [] } = hasPods ? await workOnPods(phase, work, aem) : NOT_YET;
  const ms = Date.now() - startedAt;

  if (done) tasks.shift();
  tasks.unshift(...first);
  if (run.sideJob?.tasks.length === 0) delete run.sideJob;
  await saveFindings(records, run, ofRun);
  await saveFindings(records, run, ofValidation, list?.validation);
  run.plan = await plan.save();
  run.event = { type: 'batch', phase: task.phase, chunk, row, items, ms };
  run.busyMs += ms;
  if (hasPods) run.trouble.outages = 0;
  run.trouble.revivals = 0;
  if (run.batch > previous.batch) await records.putAfterBatch(previous.batch, run);
  adjustPace(run.pace, { phase: task.phase, items, ms, stateBytes: store.traffic }, settings, Date.now());
  return run;
}

async function workOnPods(
  phase: Phase,
  work: Omit<Work, 'aem' | 'pods' | 'size'>,
  bundle: Bundle,
): Promise<BatchResult> {
  const { run, task, settings } = work;
  const all = reachPods(run, bundle);
  const aem = task.pod === undefined ? all[0] : all.find(({ pod }) => pod === task.pod);
  // `callRoll` has reported that the task's pod is gone.
  if (!aem) return FINISHED;
  const shipsGroups = run.pods?.wereSeveral && WRITING_GROUPS.includes(task.phase);
  const size = shipsGroups ? groupBatchSize(run.pace, settings) : batchSize(run.pace, task.phase, settings);
  return phase({ ...work, aem, pods: [aem, ...all.filter((other) => other !== aem)], size });
}

/** Whether this task makes the last verdict outdated, because it writes or begins a validation that may never end. */
function outdatesVerdict(task: Task, begun: Validation | undefined): boolean {
  if (infoOf(task).writes) return task.phase !== 'hand-over';
  return task.stage !== undefined && begun?.twins === undefined;
}

/**
 * Two invocations can save a checkpoint with the same number at once, so one overwrites the other. The remaining
 * checkpoint may lack a batch that AEM has already saved. The run then continues from a copy of the overwritten
 * checkpoint, and handles the requests since then again.
 */
async function catchUp(records: RunStore, run: Checkpoint, error: unknown): Promise<Checkpoint | undefined> {
  const overwritten = isFailure(error, 'stale-batch') ? await records.afterBatch(run.batch) : undefined;
  return overwritten && { ...overwritten, seq: run.seq + 1, epoch: Math.max(overwritten.epoch, run.epoch) };
}

/** Whether AEM has refused a batch because the run's records are older than AEM. */
async function isBehind(records: RunStore, run: Checkpoint, aem: Bundle, error: unknown): Promise<boolean> {
  const answer = isFailure(error, 'stale-batch', 'run-released') && (await aem.runs({}).catch(() => undefined));
  return answer ? (await aheadOf(records, run, answer.runs)) !== undefined : false;
}

/** A run that `isBehindAem` claims the ledger again, and the claim decides what it may still do. */
function afterFailure(previous: Checkpoint, error: unknown, isBehindAem: boolean): Checkpoint {
  const failure = describeFailure(error);
  const task = firstOf(openTasks(previous));
  const run = successor(previous, { type: 'failure', phase: task.phase, failure });
  const agenda = agendaOf(run.state);
  // If AEM has never answered, a mistyped address is more likely than a restart.
  const passing = [...PASSING, ...OUTDATED].includes(failure.code) && run.instance !== undefined;
  if (passing && run.pods && (run.pods.wereSeveral || OUTDATED.includes(failure.code))) run.pods.foundAt = 0;
  if (passing && ++run.trouble.outages <= MAX_OUTAGES) {
    const delayMs = Math.max(1000 * 2 ** run.trouble.outages, error instanceof Postponed ? error.delayMs : 0);
    if (!OUTDATED.includes(failure.code)) run.pace.wait = { reason: 'aem-unavailable', until: Date.now() + delayMs };
  } else if (run.sideJob) {
    abandonSideJob(run, explained(failure));
  } else if (
    agenda &&
    (isBehindAem || failure.code === 'ledger-lost') &&
    ++run.trouble.ledgerLosses <= MAX_LEDGER_LOSSES
  ) {
    const ending = agenda.goal === 'cancel' || agenda.goal === 'rollback';
    agenda.tasks.unshift(newTask('claim', { ledgerLost: true }), ...(ending ? [] : validation('ledger-loss')));
  } else {
    halt(run, task, explained(failure));
  }
  return run;
}

/** A validation that cannot be finished verifies nothing. */
function abandonSideJob(run: Checkpoint, failure: FailureRecord): void {
  const { kind, validation: begun } = run.sideJob ?? {};
  delete run.sideJob;
  if (kind === 'renew') return;
  run.validation = { ...(begun ?? startValidation(run.seq, 'request')), endedAt: Date.now(), failure };
}

/** Stops work on the agenda. The agenda is kept for a resume, unless the request can simply be refused. */
export function halt(run: Checkpoint, task: Pick<Task, 'refusable'>, failure: FailureRecord): void {
  const { state } = run;
  const agenda = agendaOf(state);
  if (!agenda) throw new Error(`a run that is ${state.status} has no work to stop`);
  const { goal, returnTo } = agenda;
  if (state.status === 'cancelled') state.failure = failure;
  else if (!task.refusable || failure.kind === 'failed') enter(run, 'fail', { status: 'failed', agenda, failure });
  else enter(run, 'refuse', returnTo ? { ...returnTo, refusal: { goal, failure } } : { status: 'blocked', failure });
}

function firstOf(tasks: Task[]): Task {
  const [first] = tasks;
  if (!first) throw new Error('a run that is not working has no batch to run');
  return first;
}

/** A single such failure means that a pod is gone. Repeated failures mean that the affinity cookie has no effect. */
function explained(failure: FailureRecord): FailureRecord {
  return failure.code === 'ledger-lost' || failure.code === 'other-pod' ? NO_AFFINITY : failure;
}
