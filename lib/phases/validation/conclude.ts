import { validation as validationTasks } from '../../engine/run/agenda';
import { halt } from '../../engine/run/batch';
import { taskListOf } from '../../engine/run/checkpoint';
import { FINISHED, type BatchResult, type Phase, type Work } from '../../engine/run/phase';
import type { Validation } from '../../engine/run/validation';
import { failureOf } from '../../engine/run/verdict';
import { validationOf } from './coverage';

/** Ends a validation. If it stops the run, a resume validates again before the run goes on. */
export const concludeValidation: Phase = (work) => validationOf(work).then((begun) => conclude(work, begun));

function conclude({ run, task }: Work, begun: Validation): BatchResult {
  const failure = failureOf(begun.findings);
  if (failure) failure.message += describeOwners(begun, run.runId);
  delete taskListOf(run)?.validation;
  run.validation = { ...begun, endedAt: Date.now(), failure };

  if (!failure || !stopsTheRun(begun)) return FINISHED;
  halt(run, task, failure);
  return { ...FINISHED, first: validationTasks(begun.stage) };
}

/** The remedies mention a RUN. The run that makes the validation may not be the run that needs the repair. */
function describeOwners({ failingRuns = [] }: Validation, host: string): string {
  if (failingRuns.every((runId) => runId === host)) return '';
  const owners = `The users were migrated by ${failingRuns.join(', ')}`;
  return ` ${owners}. Repair without a run ID, or roll the runs back, newest first.`;
}

/** Whether a failed validation stops the run. If it does not, the run reaches its goal but is not verified. */
function stopsTheRun({ stage, ownHarm = false, findings: { byCode } }: Validation): boolean {
  switch (stage) {
    // Nothing more is written after these, and a rollback that ends frees the ledger.
    case 'request':
    case 'handover':
    case 'rollback':
      return false;
    // The cut-over compares the pods again before it writes.
    case 'twins':
    case 'users':
      return ownHarm;
    case 'cutover':
      return ownHarm || 'instances-diverge' in byCode;
    // A pod that has lost the ledger may have lost the run's writes too.
    case 'ledger-loss':
      return ownHarm || 'instances-diverge' in byCode || 'conversion-missing' in byCode;
    case 'before-cutover':
      return true;
  }
}
