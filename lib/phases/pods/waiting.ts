import { askAgainSoon } from '../../engine/run/pacing';
import type { Work } from '../../engine/run/phase';
import type { SyncWait } from '../../engine/run/pods';
import { agendaOf } from '../../engine/run/state';
import { lackingMarkers, leaveMarkers } from '../../platform/aem/pods';
import { Failure } from '../../platform/failure';

/** More rows than this would make each checkpoint large. */
const MOST_ROWS_REMEMBERED = 200;
/** Most waits end before this time, and need no markers. */
const MARKERS_AFTER_MS = 5_000;

/**
 * `over`: nothing is missing. `waiting`: ask again after the pause. If nothing has arrived during the whole wait, the
 * result is `stalled` when the markers have not arrived either, and `lasting` when the markers have arrived.
 */
export type WaitResult = 'over' | 'waiting' | 'stalled' | 'lasting';

export interface Wait {
  topic: string;
  /** The rows of the batch that some pod does not have as it should. */
  missing: number[];
  /** A description of the missing rows, for `status`. */
  what: string;
  /** Wait only until the markers have arrived. */
  isBrief?: boolean;
}

/** Waits for the missing rows to reach every pod. The wait starts again each time that fewer rows are missing. */
export async function waitForSync(work: Work, wait: Wait): Promise<WaitResult> {
  const { run, task } = work;
  const result = wait.missing.length === 0 ? 'over' : run.pods?.areStalled ? 'stalled' : await goOnWaiting(work, wait);
  if (result !== 'waiting' && task.waiting?.topic === wait.topic) delete task.waiting;
  if (result === 'stalled' && run.pods) run.pods.areStalled = true;
  return result;
}

async function goOnWaiting(
  { run, task, pods, settings }: Work,
  { topic, missing, what, isBrief }: Wait,
): Promise<WaitResult> {
  const rows = missing.length <= MOST_ROWS_REMEMBERED ? missing : undefined;
  const earlier = task.waiting?.topic === topic && task.waiting.missing <= missing.length ? task.waiting : undefined;
  const waiting: SyncWait = (task.waiting = earlier ?? { topic, since: Date.now(), missing: missing.length, rows });

  const [waitedMs, limitMs] = [Date.now() - waiting.since, settings.syncWaitSeconds * 1000];
  const { markers } = waiting;
  if (markers && (isBrief || waitedMs >= limitMs)) {
    if (markers.length === 0 || (await lackingMarkers(pods, markers)).length === 0) return 'lasting';
    if (waitedMs >= limitMs) return 'stalled';
  }
  if (waitedMs >= Math.min(MARKERS_AFTER_MS, limitMs / 4))
    waiting.markers ??= settings.usesMarkers ? await leaveMarkers(pods) : [];
  askAgainSoon(run.pace, 'instances', waiting.since, what);
  return 'waiting';
}

/**
 * On a live site, some change is always in transit. So the run waits only for rows that have differed at every check.
 */
export function stillMissing({ task: { waiting } }: Work, topic: string, missing: number[]): number[] {
  const earlier = waiting?.topic === topic ? waiting.rows : undefined;
  return missing.filter((row) => earlier?.includes(row) ?? true);
}

/** Whether the operator has said to go on although the pods differ. */
export function skipsWaits({ state }: Work['run']): boolean {
  return agendaOf(state)?.skipsWaits === true;
}

/** Stops a run whose next write would not be safe. `otherwise` is what to do if waiting longer does not help. */
export function notArrived({ run, settings }: Work, result: WaitResult, what: string, otherwise: string): Failure {
  const cause = `The run has stopped before its next write: after ${settings.syncWaitSeconds} s, ${what}`;
  const sync =
    result === 'stalled'
      ? ' Data Synchronization delivers nothing.'
      : settings.usesMarkers
        ? ' Data Synchronization delivers other changes.'
        : '';
  const message = `${cause}.${sync} \`aem-identity resume ${run.runId}\` waits again. ${otherwise}.`;
  return new Failure('refused', 'instances-diverge', message);
}
