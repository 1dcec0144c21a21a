import type { Context } from '../../engine/context';
import { ask } from '../../operations/control/ask';
import { SCHEDULER, type Request, type RequestKind } from '../../engine/run/request';
import type { Notes } from './notes';
import type { Roster } from './roster';
import type { RunDigest } from './run-digest';
import type { Schedule } from '../../platform/settings/schedule';

/** The data and services that one tick, an invocation of the schedule, works with. */
export interface Round {
  context: Context;
  schedule: Schedule;
  /** Whether the maintenance window is open. */
  open: boolean;
  roster: Roster;
  notes: Notes;
}

/** Makes a request of a run. Two ticks that saw the same checkpoint make the same request, which counts once. */
export async function askOf(
  { context, roster }: Round,
  { runId, seq }: RunDigest,
  kind: RequestKind,
  { by = SCHEDULER, id = `${kind}-after-${seq}`, repair }: Partial<Request> = {},
): Promise<void> {
  await ask(context, runId, { id, kind, by, at: Date.now(), automatic: true, repair });
  await roster.refresh(runId);
}
