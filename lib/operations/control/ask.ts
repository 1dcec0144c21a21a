import { randomUUID } from 'node:crypto';
import { readParams, type Handler } from '../action';
import { requireSameAem, type Context } from '../../engine/context';
import { Failure } from '../../platform/failure';
import { Plan } from '../../engine/plan/plan';
import { acknowledge, decide } from '../../engine/run/acknowledge';
import { commit, queue } from '../../engine/run/chain';
import { isActive, isStalled, openTasks, successor, type Checkpoint } from '../../engine/run/checkpoint';
import type { Request, RequestKind } from '../../engine/run/request';
import { RunStore } from '../../engine/run/run-store';
import { stallCutoff, summarise, type RunSummary } from './view';
import { forceCancel } from './force-cancel';
import { paramsOf, type AskParams } from './request-params';
import { findHost, requireKnown, type EmptySite } from './site-request';
import { handoverOptions } from './handover-request';

export { CALLER, deadSince, maxRate } from './request-params';

export interface Asked extends RunSummary {
  /** What was asked for had already happened, or is happening. */
  already: boolean;
  /** When the request was made, by the actions' clock. */
  askedAt: string;
}

/** The handler through which operators make one kind of request. */
export function asking(kind: RequestKind): Handler {
  const schema = paramsOf(kind);
  return async (context, given) => {
    const params = readParams(schema, given);
    const runId = params.runId ?? (await findHost(context));
    if (runId === undefined) return { verified: false, validatedRuns: [] } satisfies EmptySite;
    const request = await requestFor(context, runId, kind, params);
    const forced = params.force ? await forceCancel(context, runId, request) : undefined;
    return forced ?? ask(context, runId, request, params.deadSince);
  };
}

async function requestFor(context: Context, runId: string, kind: RequestKind, params: AskParams): Promise<Request> {
  const { requestId = randomUUID(), by, maxRate, pods, skipWait, cutover, restoreAll, accept } = params;
  const { dryRun, exclude, acceptGains } = params;
  const options = { maxRate, pods, skipWait, cutover, restoreAll, accept };
  if (kind === 'handover') {
    const handover = await handoverOptions(context, runId, params);
    return { id: requestId, kind, by, at: Date.now(), maxRate, pods, handover };
  }
  const named = [accept, exclude, acceptGains].flatMap((ids) => ids ?? []);
  if (named.length > 0) await requireKnown(context, runId, named);
  const request: Request = { id: requestId, kind, by, at: Date.now(), ...options };
  if (kind !== 'repair') return request;
  const excluded = exclude && (await new RunStore(context.store, runId).putBlob(exclude));
  const scope = params.runId === undefined ? 'site' : 'run';
  return { ...request, repair: { scope, dryRun, exclude: excluded, acceptGains } };
}

/**
 * Makes a request to a run. A working run handles the request before its next batch. For any other run, the request
 * takes effect at once.
 */
export async function ask(context: Context, runId: string, request: Request, deadSince?: number): Promise<Asked> {
  const records = new RunStore(context.store, runId);
  const cutoff = stallCutoff(context, deadSince);
  let run = await records.latest();
  requireSameAem(context.settings, runId, (await Plan.open(records, run.plan)).spec);
  // The request is checked against the state that the run will have after the earlier pending requests.
  const pending = await records.pendingRequests(run);
  const ahead = pending.reduce(acknowledge, run);
  const decision = ahead.acknowledged[request.kind] === request.id ? 'already' : decide(ahead, request);
  if (decision instanceof Failure) throw decision;

  if (decision !== 'already' || request.maxRate !== undefined || request.pods !== undefined) {
    await records.putRequest(request);
    run = await records.latest();
  } else if (pending.length > 0) {
    // The first caller may have died before it invoked the next action.
    await records.ring();
  }
  if (!isActive(run) || isStalled(run, cutoff)) await revive(context, run, request.by);
  // The run's action may have died too recently for the run to look stalled. A second invocation does no harm.
  else if (request.kind === 'resume') await queue(context, run);

  const summary = await summarise(records, await records.latest(), cutoff);
  return { ...summary, already: decision === 'already', askedAt: new Date(request.at).toISOString() };
}

/** For a run that has no live action: handles a pending request, or continues from the last checkpoint. */
export async function revive(context: Context, run: Checkpoint, by: string): Promise<void> {
  const records = new RunStore(context.store, run.runId);
  const [pending] = await records.pendingRequests(run);
  if (pending) {
    await commit(context, records, acknowledge(run, pending));
  } else if (isActive(run)) {
    const next = successor(run, { type: 'revived', by });
    next.trouble.revivals++;
    delete openTasks(next)[0]?.started;
    await commit(context, records, next);
  }
}
