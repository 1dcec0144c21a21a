import type { Batch } from '../../platform/aem/bundle';
import type { Expectation, Outcome, Receipt, WriteRoute } from '../../platform/aem/protocol';
import { hasTrait } from '../../engine/findings/catalogue';
import { findingsFor, type Finding } from '../../engine/findings/finding';
import { DONE, hasOutcome, isUndecided, RECORDS, type Journal } from '../../engine/history/journal';
import type { Plan } from '../../engine/plan/plan';
import type { Spec } from '../../engine/plan/spec';
import { PHASES, task as newTask, type PhaseName, type Task } from '../../engine/run/agenda';
import { halt } from '../../engine/run/batch';
import { hasReached, type Counts } from '../../engine/run/checkpoint';
import { headerOf, moveOn, NOT_YET, type Phase, type Work } from '../../engine/run/phase';
import type { Barrier, Span } from './barriers';

/** What a batch asks AEM to do to one user, one group, or one user in one group. */
export type Item = { user: string; group?: string } | { user?: undefined; group: string };

/** Something that a run did in AEM, as the audit trail and `explain` tell it. */
export interface Change {
  change: string;
  user?: string;
  group?: string;
  [property: string]: unknown;
}

/** What a write has done to one row, and how a pod has the row once the write has arrived. */
export interface Written {
  change?: Change;
  expectation: Expectation;
}

/** One kind of write: its phase, and what it has done to each row of a chunk by some checkpoint. */
export type Write<Route extends WriteRoute> = Phase<Route> & {
  things: string;
  written(journal: Journal, chunk: number): Promise<(Written | undefined)[]>;
};

type RecordOf<Route extends WriteRoute> = Awaited<
  ReturnType<(typeof RECORDS)[(typeof PHASES)[Route]['table']]>
>[number];

export interface Writing<Route extends WriteRoute = WriteRoute> {
  route: Route;
  /** What a message calls these writes when a pod lacks them. */
  things: string;
  written(record: RecordOf<Route>, spec: Spec): Written | undefined;
  counts: keyof Counts;
  /** What to send for each row of the task's chunk. Undefined where there is nothing to do. */
  items(work: Work<Route>, records: RecordOf<Route>[]): Promise<(Item | undefined)[]> | (Item | undefined)[];
  /** A limit to the size of a batch, beside the run's pace. */
  mostItems?(plan: Plan): number;
  /** The outcomes after which a row is sent again when the operator repeats the step. */
  retries?: string[];
  /** Like `retries`, for outcomes where the code alone is not enough to decide. */
  retriesIf?(outcomes: Outcome[] | undefined): boolean;
  /** Whether a row that is sent again keeps its record in the journal, in spite of this outcome. */
  keepsEarlier?(record: RecordOf<Route>, outcome: Outcome): boolean;
  /**
   * Set for a write that visits scattered rows, in any order. Its position then does not show which rows are done, so
   * the journal records each successful row with this code. Other writes go through their table once, in order.
   */
  scattered?: { doneCode: Finding['code'] };
  /** Fields of the batch in addition to its items and to those from `headerOf`. */
  header?(work: Work<Route>): Promise<Partial<Batch>>;
  /** Called with what the batch has done. It returns the further tasks that this requires. */
  afterBatch?(work: Work<Route>, batch: Span & Pick<Receipt, 'changed' | 'outcomes'>): Promise<Task[]> | Task[];
  afterLastBatch?(work: Work<Route>): Promise<Task[]> | Task[];
  /** With several pods: what each pod must have before a batch is sent. */
  barrier?: Barrier;
  /** Ask the barrier even where this step has nothing to send, because a later step depends on it. */
  guardsLaterSteps?: true;
  /** With several pods: the task that each pod needs after the last batch. */
  thenOnEachPod?: PhaseName;
}

interface Pending {
  row: number;
  item: Item;
  retried: boolean;
}

/**
 * Makes the phase for one kind of write. The checkpoint alone determines which items are pending. So a repeated batch
 * of any size starts with the same items, and AEM's receipt (its stored result of the first attempt) fits it.
 */
export function writing<Route extends WriteRoute>(given: Writing<Route>): Write<Route> {
  // The chain gives a phase only its own tasks. From here on, all routes are alike.
  const step = given as unknown as Writing;
  const recordsOf = RECORDS[PHASES[step.route].table] as (
    journal: Journal,
    chunk: number,
  ) => Promise<RecordOf<WriteRoute>[]>;
  const written: Write<Route>['written'] = async (journal, chunk) =>
    (await recordsOf(journal, chunk)).map((record) => step.written(record, journal.plan.spec));
  const writeBatch: Phase<WriteRoute> = async (work) => {
    const { run, task, plan } = work;
    const { chunk } = task;
    const records = await recordsOf(work, chunk);
    const items = await step.items(work, records);
    const pending = await findPending(work, step, items);
    const hasOtherPods = run.pods?.wereSeveral === true && !task.receiptOnly;
    const span = { from: task.row, to: pending[work.size]?.row ?? items.length };
    const barrier = hasOtherPods && (pending.length > 0 || step.guardsLaterSteps) && step.barrier;
    if (barrier && !(await barrier(work, span))) return NOT_YET;

    const receipt = pending.length > 0 ? await send(work, step, pending) : undefined;
    const outcomes = receipt ? await record(work, step, { records, pending }, receipt) : [];

    const done = receipt?.done ?? 0;
    const to = pending[done]?.row ?? items.length;
    const further = await step.afterBatch?.(work, { from: task.row, to, changed: receipt?.changed ?? 0, outcomes });
    const finished = moveOn(task, to, items.length, plan.chunks(PHASES[step.route].table).length);
    if (!step.scattered && !hasReached(run, step.route, task.chunk, task.row)) {
      run.reach[step.route] = { chunk: task.chunk, row: task.row };
    }
    const lastly = hasOtherPods && finished && step.thenOnEachPod;
    return {
      items: done,
      done: finished || task.receiptOnly === true || (task.oneChunk === true && task.chunk > chunk),
      first: [
        ...(further ?? []),
        ...(receipt && mayHaveChanged(receipt) ? dispatch(work, step.route, chunk) : []),
        ...((finished && !task.receiptOnly && (await step.afterLastBatch?.(work))) || []),
        ...(lastly ? work.pods.map(({ pod }) => newTask(lastly, { pod })) : []),
      ],
    };
  };
  const phase: Phase<WriteRoute> = (paced) =>
    writeBatch({ ...paced, size: Math.min(paced.size, step.mostItems?.(paced.plan) ?? Infinity) });
  return Object.assign(phase, { things: step.things, written });
}

/** Notes that a batch is on its way to the other pods, and returns the task that waits for it. */
function dispatch({ run, aem }: Work<WriteRoute>, route: WriteRoute, chunk: number): Task[] {
  if (!run.pods?.wereSeveral) return [];
  const earlier = run.pods.onTheWay.filter((each) => each.route !== route || each.chunk !== chunk);
  run.pods.onTheWay = [...earlier, { route, chunk, writer: aem.pod }];
  return run.state.status === 'cancelled' ? [] : [newTask('await-pods')];
}

async function findPending(
  { run, task, plan }: Work<WriteRoute>,
  step: Writing,
  items: (Item | undefined)[],
): Promise<Pending[]> {
  const earlier = await plan.outcomes(step.route, task.chunk);
  return items.flatMap((item, row) => {
    if (!item || row < task.row) return [];
    const retried =
      hasOutcome(earlier.get(row), ...(step.retries ?? [])) || step.retriesIf?.(earlier.get(row)) === true;
    const fresh = !earlier.has(row) && !hasReached(run, step.route, task.chunk, row);
    return retried || fresh ? [{ row, item, retried: !fresh }] : [];
  });
}

async function send(work: Work<WriteRoute>, step: Writing, pending: Pending[]): Promise<Receipt> {
  const { run, task, aem, size } = work;
  const receipt = await aem.write(step.route, {
    ...headerOf(work),
    batch: run.batch++,
    ...(await step.header?.(work)),
    items: task.receiptOnly ? [] : pending.slice(0, size).map(({ item }) => item),
  });
  // Without a receipt, assume that the last batch was saved. Undoing a change that was never made takes no access away.
  const unknown = task.receiptOnly && receipt.done === 0 && receipt.doubtful && isAssumedDoneInDoubt(step);
  return unknown ? { ...receipt, done: pending.length } : receipt;
}

/** That assumption is safe only for the steps that a rollback undoes. A repair would complete an assumed hand-over. */
function isAssumedDoneInDoubt({ route, scattered }: Writing): boolean {
  return PHASES[route].action !== 'rollback' && route !== 'hand-over' && !scattered;
}

/** Puts a receipt into the journal, the findings and the counts, and returns its outcomes by row. */
async function record(
  work: Work<WriteRoute>,
  step: Writing,
  { records, pending }: { records: RecordOf<WriteRoute>[]; pending: Pending[] },
  receipt: Receipt,
): Promise<Outcome[]> {
  const { run, task, plan, settings } = work;
  const reported = new Set(receipt.outcomes.map(({ index }) => index));
  const silent = pending
    .slice(0, receipt.done)
    .flatMap(({ retried }, index): Outcome[] =>
      !reported.has(index) && (retried || step.scattered) ? [{ index, code: step.scattered?.doneCode ?? DONE }] : [],
    );
  const outcomes = [...receipt.outcomes, ...silent].flatMap((outcome) => {
    const sent = pending[outcome.index];
    if (!sent) throw new Error(`the receipt names item ${outcome.index} of ${pending.length}`);
    // The validation after the rollback reports these, for as long as they last.
    if (!isUndecided([outcome])) work.report(describe(outcome, sent.item));
    return { ...outcome, index: sent.row };
  });
  const isNews = (outcome: Outcome): boolean => {
    const earlier = hasReached(run, step.route, task.chunk, outcome.index) ? records[outcome.index] : undefined;
    return !earlier || !step.keepsEarlier?.(earlier, outcome);
  };
  await plan.amend(step.route, task.chunk, outcomes.filter(isNews));
  run.counts[step.counts] = (run.counts[step.counts] ?? 0) + receipt.changed;
  // A write makes the last verdict outdated. Only a hand-over changes nothing that the verdict covers.
  if (mayHaveChanged(receipt) && step.route !== 'hand-over') {
    run.wroteAt = Date.now();
    delete run.validation?.endedAt;
  }

  run.trouble.failedItems += outcomes.filter(({ code }) => hasTrait(code, 'refused-write')).length;
  if (run.trouble.failedItems > settings.errorBudget && !task.receiptOnly) {
    const cause = `${run.trouble.failedItems} changes were refused, more than the error budget of ${settings.errorBudget}`;
    halt(run, task, {
      kind: 'failed',
      code: 'error-budget',
      message: `${cause}; see the findings, then resume or roll back.`,
    });
  }
  return outcomes;
}

function mayHaveChanged({ changed, done, doubtful }: Receipt): boolean {
  return changed > 0 || (doubtful && done > 0);
}

export function describe({ code, detail, groups }: Outcome, item: Item): Finding[] {
  // The validation after the cut-over reports these, for as long as they last.
  if (code === 'group-refused' || code === 'stays-stored') return [];
  if (item.user === undefined || code === 'group-gone')
    return findingsFor(code, { id: item.group ?? '', type: 'group' }, detail);
  const about = code === 'user-gone' ? [] : [...(groups ?? []), item.group, detail];
  return findingsFor(code, { id: item.user, type: 'user' }, about.filter(Boolean).join(', '));
}
