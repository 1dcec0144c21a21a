import type { RunDigest } from './run-digest';

// What earlier runs allow an unattended one to do. Every function here takes the runs newest first.

const UNFINISHED: RunDigest['status'][] = ['paused', 'failed', 'awaiting-cutover'];

/** The run whose choices an unattended run repeats. */
export function findPrecedent(runs: RunDigest[]): RunDigest | undefined {
  return runs.find(({ status }) => status === 'completed' || status === 'forgotten');
}

export function findWorking(runs: RunDigest[]): RunDigest | undefined {
  return runs.find(({ active, asked }) => active || asked);
}

/** A run that has to end, or be decided about, before another is started. */
export function findObstacle(runs: RunDigest[]): RunDigest | undefined {
  const since = findPrecedent(runs)?.origin.createdAt ?? 0;
  return (
    findWorking(runs) ??
    runs.find((run) =>
      run.claimed ? UNFINISHED.includes(run.status) : run.origin.createdAt > since && isUndecided(run),
    )
  );
}

/** Why a run over everyone would go against what an operator chose, if it would. */
export function findObjection(runs: RunDigest[]): string | undefined {
  const precedent = findPrecedent(runs);
  const undone = runs.find((run) => wasCalledOff(run) && run.at > (precedent?.origin.createdAt ?? 0));
  if (undone) return `run ${undone.runId} was ${undone.goal === 'cancel' ? 'cancelled' : 'rolled back'}`;
  if (precedent?.status === 'forgotten')
    return `run ${precedent.runId} was forgotten, so its choices are no longer known`;
  if (precedent?.origin.scope === 'narrowed') return `run ${precedent.runId} was a canary or had a narrowed scope`;
  return undefined;
}

export function describeObstacle({ runId, status, active }: RunDigest): string {
  return active ? `run ${runId} is working` : `run ${runId} is ${status}; finish it or cancel it`;
}

function isUndecided({ status, empty, origin }: RunDigest): boolean {
  if (status === 'planned') return !empty;
  // A blocked canary also counts, even if this deployment has removed the cause. It shows that the operator does not
  // want to migrate everyone yet.
  if (status === 'blocked') return origin.startedBy === 'operator' && origin.scope !== 'everyone';
  return UNFINISHED.includes(status);
}

/** Cancelling a run that has written nothing only discards a plan. */
function wasCalledOff({ goal, claimed }: RunDigest): boolean {
  return goal === 'rollback' || (goal === 'cancel' && claimed);
}
