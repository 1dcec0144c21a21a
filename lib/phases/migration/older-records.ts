import { AGENDAS, PHASES } from '../../engine/run/agenda';
import type { Work } from '../../engine/run/phase';
import { aheadOf, olderRecords, runsInAem } from '../../engine/run/runs-in-aem';
import { agendaOf } from '../../engine/run/state';

/**
 * A run whose records are older than AEM can only be rolled back. Nothing says how far it has got, so every change in
 * its plan counts as made: undoing a change that was never made takes no access away. Returns true if the rollback has
 * to begin again, on that assumption.
 */
export async function catchUpWithAem(work: Work): Promise<boolean> {
  const { run, plan, records, pods } = work;
  const inAem = await aheadOf(records, run, (await runsInAem(pods)).runs);
  if (!inAem) return false;
  const agenda = agendaOf(run.state);
  if (agenda?.goal !== 'rollback' || !run.estimate) throw olderRecords(run);

  if (inAem.stands && !run.reach['restore-members']) {
    for (const step of ['create-twins', 'convert-users', 'remove-members'] as const)
      run.reach[step] = { chunk: plan.chunks(PHASES[step].table).length, row: 0 };
  }
  // One number is left out. The ledger then doubts its history, and takes no missing member for a revocation.
  run.batch = inAem.batch + 2;
  run.epoch = Math.max(run.epoch, inAem.epoch + 1);
  run.claimed = true;
  run.claimedAt ??= Date.now();
  run.wroteAt = Date.now();
  agenda.tasks.splice(0, Infinity, ...AGENDAS.rollback([], false, plan.count('links') > 0));
  work.report([{ code: 'records-older', id: run.runId }]);
  return true;
}
