import type { Batch, Bundle } from '../../platform/aem/bundle';
import type { Finding } from '../findings/finding';
import type { Plan } from '../plan/plan';
import type { Settings } from '../../platform/settings/settings';
import type { PhaseName, Task } from './agenda';
import { taskListOf, type Checkpoint } from './checkpoint';
import type { RunStore } from './run-store';
import type { Site } from './site';
import { startValidation, type Validation } from './validation';
import { stampOf } from '../plan/spec';

/** The inputs of a phase. A phase may change `run`, `task` and `plan`. They are saved only if the phase returns. */
export interface Work<Name extends PhaseName = PhaseName> {
  run: Checkpoint;
  task: Task<Name>;
  plan: Plan;
  records: RunStore;
  site: Site;
  /** The bundle on the pod that the task works on. */
  aem: Bundle;
  /** The bundle on each pod that answers, beginning with the task's pod. */
  pods: Bundle[];
  settings: Settings;
  /** The largest number of items for this batch. */
  size: number;
  /** Records findings with the run, or with the validation in progress. */
  report(findings: Finding[]): void;
  /** Records findings with the run, even during a validation, so that the next validation does not replace them. */
  reportForGood(findings: Finding[]): void;
}

export interface BatchResult {
  items: number;
  /** Whether the task is finished. */
  done: boolean;
  /** Tasks to do before anything else. */
  first?: Task[];
}

/** Does one batch of a task. */
export type Phase<Name extends PhaseName = PhaseName> = (work: Work<Name>) => Promise<BatchResult>;

export const FINISHED: BatchResult = { items: 0, done: true };
/** The task has done nothing, and will be tried again. */
export const NOT_YET: BatchResult = { items: 0, done: false };

/** A batch of writes without its items and its number, on behalf of this run or of the given run. */
export function headerOf(work: Work, { run, plan: { spec } }: Pick<Work, 'run' | 'plan'> = work): Omit<Batch, 'items'> {
  const { clockAheadMs, wereSeveral } = work.run.pods ?? {};
  const lifeMs = work.settings.podWaitSeconds * 1000;
  return {
    run: run.runId,
    epoch: run.epoch,
    batch: 0,
    policy: spec.policy,
    stamp: stampOf(spec),
    handoverStamp: spec.createdAt,
    severalPods: wereSeveral,
    expiresAt: clockAheadMs === undefined ? undefined : Date.now() + clockAheadMs + lifeMs,
  };
}

/** The validation that gets this task's findings. It may not have begun yet, because the task changes what it will cover. */
export function findingsOf({ run, task }: Work): Validation {
  const list = taskListOf(run);
  if (!list) throw new Error('a run that is not working makes no validation');
  return (list.validation ??= startValidation(run.seq, task.stage ?? 'request'));
}

/** Moves a task to a row of its chunk, or to the next chunk. Returns true if no chunk is left. */
export function moveOn(task: Task, row: number, rowsInChunk: number, chunks: number): boolean {
  const endOfChunk = row >= rowsInChunk;
  task.row = endOfChunk ? 0 : row;
  if (endOfChunk) task.chunk++;
  return task.chunk >= chunks;
}
