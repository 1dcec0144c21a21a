import { connectForAnswer, type Context } from '../../engine/context';
import { Plan } from '../../engine/plan/plan';
import { acknowledge } from '../../engine/run/acknowledge';
import { commit } from '../../engine/run/chain';
import { isActive, successor } from '../../engine/run/checkpoint';
import type { Request } from '../../engine/run/request';
import { RunStore } from '../../engine/run/run-store';
import { allows } from '../../engine/run/transitions';
import { isFailure } from '../../platform/failure';
import { everyPod } from '../../platform/aem/pods';

/** What `cancel --force` did in place of an ordinary cancel. */
export type Forced = { runId: string; freed: true } | { runId: string; withoutAem: true };

/**
 * Ends a run that cannot end itself: its records are gone, it has ended on another pod, or its AEM is gone.
 * Returns nothing if an ordinary cancel can do the rest.
 */
export async function forceCancel(context: Context, runId: string, request: Request): Promise<Forced | undefined> {
  const records = new RunStore(context.store, runId);
  const run = await records.findLatest();
  const aemUrl = run && (await Plan.find(records, run.plan))?.spec.aemUrl;
  const isElsewhere = aemUrl !== undefined && aemUrl !== context.settings.aemUrl;
  const ledger = isElsewhere ? 'unreachable' : await freeLedger(context, runId, request.by, run !== undefined);

  if (run && (allows(run.state.status, 'cancel') || run.state.status === 'cancelled')) {
    if (ledger !== 'unreachable' && aemUrl !== undefined) return undefined;
    await commit(context, records, acknowledge(run, { ...request, withoutAem: true }));
    return { runId, withoutAem: true };
  }
  if (ledger !== 'freed') return undefined;
  if (run && !isActive(run)) await records.append(successor(run, { type: 'ledger-freed', by: request.by }));
  return { runId, freed: true };
}

async function freeLedger(
  { settings, log }: Context,
  runId: string,
  by: string,
  canEndWithoutAem: boolean,
): Promise<'freed' | 'not-owned' | 'unreachable'> {
  try {
    const pods = await everyPod(connectForAnswer(settings));
    const owners = await Promise.all(pods.map((pod) => pod.ledgerOwner()));
    const owned = pods.filter((_, index) => owners[index] === runId);
    if (owned.length === 0) return 'not-owned';
    await Promise.all(owned.map((pod) => pod.release({ run: runId, force: true })));
  } catch (error) {
    if (canEndWithoutAem && isFailure(error)) return 'unreachable';
    throw error;
  }
  log.info(JSON.stringify({ runId, event: { type: 'ledger-freed', by } }));
  return 'freed';
}
