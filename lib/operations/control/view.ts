import type { Context } from '../../engine/context';
import type { FailureRecord } from '../../platform/failure';
import type { FindingCode } from '../../engine/findings/catalogue';
import { bySeverity, countByCode, explain, type ExplainedFinding, type Finding } from '../../engine/findings/finding';
import { countPages, readPage } from '../../engine/run/finding-pages';
import { Plan } from '../../engine/plan/plan';
import { infoOf } from '../../engine/run/agenda';
import { isActive, isStalled, openTasks, stands, type Checkpoint, type Counts } from '../../engine/run/checkpoint';
import { WAIT_REASONS, type Pace } from '../../engine/run/pacing';
import { Site } from '../../engine/run/site';
import { agendaOf, goalOf, type Goal, type Status } from '../../engine/run/state';
import type { Validation } from '../../engine/run/validation';
import { stopOf, verdictOn } from '../../engine/run/verdict';
import { expiryOf } from '../../engine/run/expiry';
import { RunStore } from '../../engine/run/run-store';
import { countAnswering, situationOf, type Situation } from '../../engine/run/pods';
import { RunIndex } from '../../engine/run/run-index';
import type { Spec } from '../../engine/plan/spec';
import { inParallel } from '../../platform/in-parallel';

const FIRST_PAGE = 500;

export interface Progress {
  step: string;
  done: number;
  total?: number;
  perSecond?: number;
  secondsLeft?: number;
  waiting?: string;
}

/** Which lists narrow a run, and the size of a canary. With none of them, the run covers everyone. */
export interface Scope {
  groups: boolean;
  users: boolean;
  exclusions: boolean;
  limit?: number;
}

/** A run as operators and their scripts see it. */
export interface RunSummary {
  runId: string;
  status: Status;
  goal: Goal;
  aemUrl: string;
  idp: string;
  createdAt: string;
  /** Who asked for the plan. Absent, like `scope`, once the run has expired. */
  createdBy?: string;
  scope?: Scope;
  updatedAt: string;
  /** Whether the run is working, or has been asked to work. */
  active: boolean;
  /** The run should be working, but its action has ended. */
  stalled: boolean;
  progress?: Progress;
  /** Why the run stopped before it reached its goal. */
  stop?: FailureRecord;
  pausedBy?: string;
  maxRate: number;
  /** How many publish pods answered when the run last looked, how many it was told to expect, and whether they share users. */
  pods?: { seen: number; expected?: number; situation: Situation };
  counts: Counts;
  estimate?: Checkpoint['estimate'];
  /** Whether the latest validation of the site found no error, and the run has not worked since. */
  verified: boolean;
  validationFailure?: FailureRecord;
  /** When that validation ended. */
  validatedAt?: string;
  /** The runs that this run's own latest validation covered. */
  validatedRuns?: string[];
  /** What the repair before that validation did. */
  repair?: Validation['repair'];
  /** What the hand-over before that validation did. */
  handover?: Validation['handover'];
  /** Whether the run has changes in AEM. */
  stands: boolean;
  /** When State begins to drop the run's records, which ends its rollback and its validation. `renew` moves it. */
  expiresAt?: string;
  /** Set if that has happened. `aemUrl` and `idp` are then empty. */
  expired?: true;
  findingCounts: { code: FindingCode; count: number }[];
}

export interface RunView extends RunSummary {
  /** The first findings, beginning with the most severe. */
  findings: ExplainedFinding[];
  findingPages: number;
}

/**
 * A working run whose last checkpoint is older than this time is stalled. A caller may know that no action has run
 * since `deadSince`, which shows a stall sooner.
 */
export function stallCutoff({ settings }: Context, deadSince = 0): number {
  return Math.max(Date.now() - settings.stallSeconds * 1000, deadSince);
}

export async function summarise(records: RunStore, run: Checkpoint, cutoff: number): Promise<RunSummary> {
  const plan = await Plan.find(records, run.plan);
  const spec = plan?.spec;
  const { runId, state, counts, estimate, validation } = run;
  // A working run is never verified, so the site's record is not read. `status` asks for such a run every second.
  const site = spec && !isActive(run) ? new Site(records.store, spec.aemUrl) : undefined;
  const verdict = (await site?.verdictOn(run)) ?? verdictOn(run, undefined);
  return {
    runId,
    status: state.status,
    goal: goalOf(state),
    aemUrl: spec?.aemUrl ?? '',
    idp: spec?.policy.idp ?? '',
    createdAt: spec?.createdAt ?? isoTime(run.at),
    createdBy: spec?.createdBy,
    scope: spec && scopeOf(spec),
    updatedAt: isoTime(run.at),
    active: isActive(run),
    stalled: isStalled(run, cutoff),
    progress: plan && progressOf(run, plan),
    stop: stopOf(run, verdict),
    pausedBy: state.status === 'paused' ? state.by : undefined,
    maxRate: run.pace.maxRate,
    pods: run.pods && { seen: countAnswering(run.pods), expected: run.expectedPods, situation: situationOf(run.pods) },
    counts,
    estimate,
    verified: verdict.verified && spec !== undefined,
    validationFailure: verdict.failure,
    validatedAt: verdict.at === undefined ? undefined : isoTime(verdict.at),
    validatedRuns: validation && [...validation.otherRuns, runId],
    repair: validation?.repair,
    handover: validation?.handover,
    stands: stands(run),
    ...(spec ? { expiresAt: isoTime(expiryOf(run.renewedAt ?? Date.parse(spec.createdAt))) } : { expired: true }),
    findingCounts: countByCode(run.findings, validation?.findings),
  };
}

function isoTime(ms: number): string {
  return new Date(ms).toISOString();
}

export async function view(records: RunStore, run: Checkpoint, cutoff: number): Promise<RunView> {
  const findings: Finding[] = [];
  for (let page = 0; page < countPages(run) && findings.length < FIRST_PAGE; page++) {
    findings.push(...(await readPage(records, run, page)));
  }
  const firstPage = findings.sort(bySeverity).slice(0, FIRST_PAGE).map(explain);
  return { ...(await summarise(records, run, cutoff)), findings: firstPage, findingPages: countPages(run) };
}

/** These runs, in the same order, without those that are gone. */
export async function summariseAll(context: Context, runs: { runId: string }[], cutoff: number): Promise<RunSummary[]> {
  const summaries = await inParallel(runs, async ({ runId }) => {
    const records = new RunStore(context.store, runId);
    const run = await records.findLatest();
    return run && summarise(records, run, cutoff);
  });
  return summaries.filter((run) => run !== undefined);
}

/** Every run, newest first. */
export async function listRuns(context: Context, cutoff: number): Promise<RunSummary[]> {
  return summariseAll(context, await new RunIndex(context.store).list(), cutoff);
}

function scopeOf({ lists, limit }: Spec): Scope {
  return { groups: 'groups' in lists, users: 'users' in lists, exclusions: 'exclude' in lists, limit };
}

function progressOf(run: Checkpoint, plan: Plan): Progress | undefined {
  const task = openTasks(run)[0] ?? (run.state.status === 'cancelled' ? undefined : agendaOf(run.state)?.tasks[0]);
  if (!task) return undefined;
  const { step, table } = infoOf(task);
  const planned: Partial<Record<string, number>> = {
    'plan-groups': run.counts.groups,
    'plan-users': run.counts.users,
    'plan-memberships': run.counts.membershipsToRemove,
  };
  const done = table ? plan.count(table, task.chunk) + task.row : (planned[task.phase] ?? 0);
  const total = table && plan.count(table);
  const seconds = (Math.max(run.at, run.pace.wait?.until ?? 0) - (task.started?.at ?? run.at)) / 1000;
  const advanced = done - (table && task.started ? plan.count(table, task.started.chunk) + task.started.row : 0);
  const perSecond = task.started && advanced > 0 && seconds > 0 ? advanced / seconds : undefined;
  return {
    step,
    done,
    total,
    perSecond: perSecond && Math.round(perSecond * 10) / 10,
    secondsLeft: perSecond && total ? Math.ceil((total - done) / perSecond) : undefined,
    waiting: isActive(run) ? describeWait(run.pace) : undefined,
  };
}

/** A wait for the pods has a detail, and goes on while the run asks them again. */
function describeWait({ wait }: Pace): string | undefined {
  if (wait?.detail) return `${WAIT_REASONS[wait.reason]} (${wait.detail})`;
  return wait && wait.until > Date.now() ? WAIT_REASONS[wait.reason] : undefined;
}
