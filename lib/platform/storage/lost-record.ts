import { Failure, isFailure } from '../failure';

/** The failure for a record that is needed and cannot be used. `state` completes "The record is". */
export function lostRecord(key: string, state = 'damaged'): Failure {
  const runId = /^run\.([^.]+)\./.exec(key)?.[1];
  const effect = runId ? `, so run ${runId} can no longer be undone or verified` : '';
  const otherwise = runId ? `give the run up with \`aem-identity forget ${runId} --yes\`` : 'see docs/records.md';
  const message = `The record ${key} is ${state}${effect}; put it back from a copy, or ${otherwise}.`;
  return new Failure('refused', 'records-missing', message);
}

/** For `catch`, where the caller can do without a record that is damaged or gone. */
export function unlessLost(error: unknown): undefined {
  if (!isFailure(error, 'records-missing')) throw error;
  return undefined;
}
