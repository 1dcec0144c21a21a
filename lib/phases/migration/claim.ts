import { task as newTask } from '../../engine/run/agenda';
import { isActive, stands, type Checkpoint } from '../../engine/run/checkpoint';
import { FINISHED, NOT_YET, type Phase, type Work } from '../../engine/run/phase';
import { checkRecords, refuseGaps } from '../../engine/run/records-check';
import { RunStore } from '../../engine/run/run-store';
import { goalOf, type Status } from '../../engine/run/state';
import type { Claim } from '../../platform/aem/bundle';
import { Failure } from '../../platform/failure';
import { unlessLost } from '../../platform/storage/lost-record';
import { catchUpWithAem } from './older-records';

const ENDED: Status[] = ['completed', 'cancelled', 'rolled-back'];

/** Makes this run the only one that may write. It claims the ledger on every pod, and one pod receives the batches. */
export const claim: Phase<'claim'> = async (work) => {
  const { run, task, plan, site, aem, pods } = work;
  const undo = goalOf(run.state) === 'rollback';
  if (!run.claimed || goalOf(run.state) === 'handover') await requireNoOpenRun(work);
  if (pods.length > 1) await requireFreeLedgers(work);
  const order = undo ? await requireNewest(work) : {};
  if (await catchUpWithAem(work)) return NOT_YET;
  const common = { run: run.runId, epoch: run.epoch, batch: run.batch, again: run.claimed };
  // All runs claim the pods in the same order. So two runs conflict at the first pod, before either has another pod.
  for (const pod of pods.toSorted((a, b) => (a.pod ?? '').localeCompare(b.pod ?? ''))) {
    await pod.claim(pod === aem ? { ...common, undo, ...order } : { ...common, undo: false, standby: true });
  }
  if (!run.claimed) run.claimedAt = Date.now();
  run.claimed = true;
  if (run.pods) run.pods.writer = aem.answeredBy?.instance;
  await site.enrol(run.runId, plan.spec.createdAt);
  if (task.ledgerLost) work.report([{ code: 'ledger-lost', id: plan.spec.policy.idp }]);
  return { ...FINISHED, first: undo && run.pods?.wereSeveral ? [newTask('compare-instances')] : [] };
};

/** A deployment deletes every ledger. State still shows whether another run has been applied and has not ended. */
async function requireNoOpenRun({ run, site }: Work): Promise<void> {
  for (const { runId } of await site.enrolled()) {
    const other = runId === run.runId ? undefined : await new RunStore(site.store, runId).findLatest();
    if (other && !ENDED.includes(other.state.status)) throw inTheWay(runId);
  }
}

function inTheWay(runId: string): Failure {
  return new Failure(
    'refused',
    'ledger-owned',
    `Run ${runId} is in the way; cut it over, roll it back or cancel it first.`,
  );
}

/** A pod that did not answer when a run ended still has that run as its ledger's owner. This frees such a ledger. */
async function requireFreeLedgers({ run, site, pods }: Work): Promise<void> {
  for (const pod of pods) {
    const owner = await pod.ledgerOwner();
    if (owner === undefined || owner === run.runId) continue;
    const other = await new RunStore(site.store, owner).findLatest();
    if (!other || isActive(other) || !ENDED.includes(other.state.status)) throw inTheWay(owner);
    await pod.release({ run: owner, force: true });
  }
}

/**
 * Runs are undone newest first. A ledger knows only the runs that have used its pod, so the order in State has
 * priority. A later run whose records are elsewhere must be given up first. One whose records have expired is no obstacle.
 */
async function requireNewest({ run, plan, site, aem, pods }: Work): Promise<Pick<Claim, 'forgotten' | 'cleared'>> {
  const { gaps } = await checkRecords(site, pods);
  const unknown = gaps.filter(({ plannedAt = '' }) => plannedAt > plan.spec.createdAt);
  await refuseGaps(site, unknown);
  const [{ runs }, { standing = [] }] = await Promise.all([site.survey(), aem.ledger()]);
  const others = runs.map((each) => each.run).filter(({ runId }) => runId !== run.runId);
  const isUndone = ({ state }: Checkpoint): boolean => state.status === 'rolled-back';
  const later = others.findLast((other) => stands(other) && !isUndone(other) && isAfter(other, run));
  if (later) {
    const message = `Run ${later.runId} came later and may build on this one; roll it back first.`;
    throw new Failure('refused', 'newer-run', message);
  }
  const forgotten: string[] = [];
  for (const runId of standing)
    if (!(await new RunStore(site.store, runId).findLatest().catch(unlessLost))) forgotten.push(runId);
  const cleared = others.filter((other) => standing.includes(other.runId) && (isUndone(other) || isAfter(run, other)));
  return { forgotten, cleared: cleared.map(({ runId }) => runId) };
}

/** Formats 1 and 2 did not record the time of the claim. For two such runs, only the ledger knows the order. */
function isAfter(run: Checkpoint, other: Checkpoint): boolean {
  return (run.claimedAt ?? 0) > (other.claimedAt ?? 0);
}
