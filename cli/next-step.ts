import type { RunSummary } from '../lib/operations/control/view';

/** A command without the program's name, and the rest of a sentence that says what it does. */
export type NextStep = [command: string, effect: string];

export const PLAN: NextStep = ['plan --idp NAME', 'works out every change, and changes nothing'];

/** The lines with which a command ends. */
export function describeNext([command, effect]: NextStep): string[] {
  return ['', `Next: \`aem-identity ${command}\` ${effect}.`];
}

/** What an operator usually does next with a run in this state. */
export function nextStepFor(run: RunSummary): NextStep {
  const { runId, idp, status, repair, handover } = run;
  if (run.expired) return [`forget ${runId}`, 'removes what is left of the run'];
  if (run.stalled) return [`resume ${runId}`, 'continues the run from its checkpoint'];
  if (run.active) return [`status ${runId}`, 'shows the progress again'];
  if (status === 'paused') return [`resume ${runId}`, 'continues the run'];
  if (status === 'failed')
    return [`resume ${runId}`, 'continues the run once the cause is gone; `rollback` undoes the run'];
  if (status === 'blocked') return [`plan --idp ${shellWord(idp)}`, 'plans again once the cause is gone'];
  if (repair?.dryRun && repair.twinsNested + repair.usersRepaired > 0)
    return ['repair', 'makes these changes if you repeat it without --dry-run'];
  if (run.validationFailure) return ['validate', 'checks the site again once you have followed the remedies above'];
  if (status === 'planned') return [`apply ${runId}`, 'creates the twins and converts the users, and removes nothing'];
  if (status === 'awaiting-cutover')
    return [`cutover ${runId}`, 'removes the stored memberships; `rollback` undoes the run'];
  if (status === 'cancelled' && run.stands) return [`rollback ${runId}`, 'undoes what the run did'];
  if (status !== 'completed') return [`plan --idp ${shellWord(idp)}`, 'starts a new run'];
  if (!run.verified) return ['validate', 'checks that nobody has lost or gained access'];
  if (handover?.dryRun && !handover.isRefused)
    return [`handover ${runId}`, 'hands these users over if you repeat it without --dry-run'];
  return [`report ${runId} --output report.html`, 'writes the result as a page'];
}

/** Text that a POSIX shell reads as one word, whatever is in it. */
export function shellWord(text: string): string {
  return /^[\w.:/@=+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
