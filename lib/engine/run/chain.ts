import { setTimeout as sleep } from 'node:timers/promises';
import { requireSameAem, type Context } from '../context';
import { Plan } from '../plan/plan';
import { RunStore } from './run-store';
import { acknowledge } from './acknowledge';
import { actionFor, type PhaseName } from './agenda';
import { runBatch } from './batch';
import { isActive, openTasks, type Checkpoint } from './checkpoint';
import type { Phase } from './phase';
import type { Request } from './request';
import { agendaOf, type FollowUp } from './state';
import { resultOf } from './verdict';

export type Phases = { [Name in PhaseName]?: Phase<Name> };

/** How often a waiting run looks for a pause or a new rate. */
const POLL_MS = 1_000;

/**
 * One invocation in a run's chain. A chain is a series of invocations, each of which queues the next. This one does the
 * batch that follows checkpoint `seq`, and saves the next checkpoint. If two invocations have the same checkpoint, the
 * second one stops.
 */
export async function advance(
  context: Context,
  runId: string,
  seq: number,
  phases: Phases,
): Promise<'advanced' | 'superseded'> {
  const records = new RunStore(context.store, runId);
  const [run, newer] = await Promise.all([records.checkpoint(seq), records.checkpoint(seq + 1)]);
  const task = run && openTasks(run)[0];
  const phase = task && (phases[task.phase] as Phase | undefined);
  if (!run || !phase || newer) return 'superseded';
  const { spec } = await Plan.open(records, run.plan);
  requireSameAem(context.settings, runId, spec);

  const request = await waitForTurn(records, run);
  const next = request
    ? acknowledge(run, request)
    : withFollowUp(await runBatch(context, records, run, phase), agendaOf(run.state)?.followUps ?? []);
  context.log.info(JSON.stringify({ runId, seq: next.seq, status: next.state.status, event: next.event }));
  if (!(await commit(context, records, next))) return 'superseded';
  // A blocked run never reads its lists again, and they are personal data.
  if (next.state.status === 'blocked') {
    for (const part of Object.values(spec.lists).flat()) await records.deleteBlob(part);
  }
  return 'advanced';
}

/**
 * Saves a checkpoint and starts what follows it. A requester writes the request and then reads the checkpoint. This
 * function writes the checkpoint and then reads the requests. So at least one of the two sees the other's write.
 */
export async function commit(context: Context, records: RunStore, run: Checkpoint): Promise<boolean> {
  if (!(await records.append(run))) return false;
  if (isActive(run)) {
    await queue(context, run);
  } else {
    const [request] = await records.pendingRequests(run);
    if (request) await commit(context, records, acknowledge(run, request));
  }
  return true;
}

export function queue(context: Context, run: Checkpoint): Promise<void> {
  return context.queue(actionFor(openTasks(run)), { runId: run.runId, seq: run.seq });
}

/** An unattended run starts its next goal in the same checkpoint, so that a crash cannot stop it between two goals. */
function withFollowUp(run: Checkpoint, [kind, ...later]: FollowUp[]): Checkpoint {
  const { state } = run;
  const isDue = state.status === (kind === 'apply' ? 'planned' : 'awaiting-cutover') && !('refusal' in state);
  if (!kind || !isDue || resultOf(run)?.failure) return run;
  const cutover = later.includes('cutover');
  const request: Request = { id: `follow-up-${run.seq}`, kind, by: 'the unattended run', at: run.at };
  const next = acknowledge(run, cutover ? { ...request, cutover } : request);
  return { ...next, seq: run.seq, acknowledged: run.acknowledged };
}

/** Waits for as long as the run's pace requires. Returns early, with the request, if a request arrives. */
async function waitForTurn(records: RunStore, run: Checkpoint): Promise<Request | undefined> {
  for (;;) {
    const [request] = await records.newRequests(run);
    const remainingMs = (run.pace.wait?.until ?? 0) - Date.now();
    if (request || remainingMs <= 0) return request;
    await sleep(Math.min(remainingMs, POLL_MS));
  }
}
