import type { RunSummary } from '../lib/operations/control/view';
import { shellWord } from '../lib/platform/text/shell';

/** A command without the program's name, and the rest of a sentence that says what it does. */
export type NextStep = [command: string, effect: string];

export const PLAN: NextStep = ['plan --idp NAME', 'works out every change, and changes nothing'];

/** The lines with which a command ends. */
export function describeNext([command, effect]: NextStep): string[] {
  return ['', `Next: \`aem-identity ${command}\` ${effect}.`];
}

/**
 * What an operator usually does next with a run in this state. `again` is the plan or the dry run that has just ended,
 * as a command line. Only that command knows the lists and the exclusions with which it must be repeated.
 */
export function nextStepFor(run: RunSummary, again?: string): NextStep {
  const { runId, status, repair, handover } = run;
  if (run.expired) return [`forget ${runId}`, 'removes what is left of the run'];
  if (run.stalled) return [`resume ${runId}`, 'continues the run from where it stopped'];
  if (run.active) return [`status ${runId}`, 'shows the progress again'];
  if (status === 'paused') return [`resume ${runId}`, 'continues the run'];
  if (status === 'failed')
    return [`resume ${runId}`, 'continues the run once the cause is gone; `rollback` undoes the run'];
  if (status === 'blocked') {
    const effect = 'plans again once you have removed the cause';
    return again ? [again, effect] : planAnew(run, effect);
  }
  if (again && repair?.dryRun && repair.twinsNested + repair.usersRepaired > 0) return [again, 'makes these changes'];
  if ((run.stop ?? run.validationFailure)?.code === 'records-missing')
    return ['doctor', 'checks the records again once you have followed the remedy above'];
  if (run.stop?.code === 'newer-run') return ['runs', 'lists the runs, which are rolled back newest first'];
  if (run.validationFailure) return ['validate', 'checks the site again once you have followed the remedies above'];
  if (status === 'planned') return [`apply ${runId}`, 'creates the twins and converts the users, and removes nothing'];
  if (status === 'awaiting-cutover')
    return [`cutover ${runId}`, 'removes the stored memberships; `rollback` undoes the run'];
  if (status === 'cancelled' && run.stands) return [`rollback ${runId}`, 'undoes what the run did'];
  if (status !== 'completed') return planAnew(run, 'starts a new run');
  if (!run.verified) return ['validate', 'checks that nobody has lost or gained access'];
  if (again && handover?.dryRun) {
    return handover.isRefused
      ? [`${again} --dry-run`, 'compares again once you have corrected the map']
      : [again, 'hands these users over'];
  }
  return [`report ${runId} --output report.html`, 'writes the result as a page'];
}

function planAnew({ idp, scope }: RunSummary, effect: string): NextStep {
  const wasNarrowed = Object.values(scope ?? {}).some(Boolean);
  const caution = "; it covers everyone unless you add this run's lists, exclusions or limit again";
  return [`plan --idp ${shellWord(idp)}`, wasNarrowed ? effect + caution : effect];
}
