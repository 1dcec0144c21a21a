import type { Plan } from '../../engine/plan/plan';
import type { Checkpoint } from '../../engine/run/checkpoint';
import { Failure } from '../../platform/failure';
import type { RunStore } from '../../engine/run/run-store';
import type { Verdict } from '../../engine/run/verdict';

export const FORMAT_NAMES = ['csv', 'html', 'jsonl'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** A run at the checkpoint where its report began. The snapshot stays the same, even if the run continues. */
export interface Snapshot {
  records: RunStore;
  run: Checkpoint;
  plan: Plan;
  /** The result of the site's latest validation at that moment. */
  verdict: Verdict;
}

/** What one step adds to a report. A line is only worked out when a page has room for it. */
export interface Passage<Position> {
  lines: (() => string)[];
  /** Absent at the end of the report. */
  next?: Position;
}

/**
 * A report as a series of small steps, so that an invocation can stop after any of them. A position is plain JSON.
 * A step that gives lines may be repeated for the next page, and so must leave its position as it is.
 */
export interface Format<Position> {
  start(snapshot: Snapshot): Position;
  step(snapshot: Snapshot, position: Position): Promise<Passage<Position>>;
}

export async function readCheckpoint(records: RunStore, seq: number): Promise<Checkpoint> {
  const checkpoint = await records.checkpoint(seq);
  if (checkpoint) return checkpoint;
  const cause = `Checkpoint ${seq} of run ${records.runId} is gone from State, which keeps records for a year`;
  throw new Failure('failed', 'record-missing', `${cause}; use a report that was written earlier.`);
}

export function isoTime(ms: number): string {
  return new Date(ms).toISOString();
}
