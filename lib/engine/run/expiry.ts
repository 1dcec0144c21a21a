import { ONE_YEAR } from '../../platform/storage/store';

const WARNING_MS = 90 * 24 * 60 * 60 * 1000;

/** When State begins to drop the records of a run that was planned or renewed at this time. */
export function expiryOf(storedAt: number): number {
  return storedAt + ONE_YEAR * 1000;
}

/** Whether an expiry is near enough for a warning. */
export function isNear(expiresAt: number): boolean {
  return expiresAt - Date.now() <= WARNING_MS;
}

/** A warning if the expiry is near. */
export function describeExpiry(runId: string, expiresAt: number): string | undefined {
  if (!isNear(expiresAt)) return undefined;
  const day = new Date(expiresAt).toISOString().slice(0, 10);
  const cause = `From ${day}, run ${runId} can no longer be rolled back, validated or repaired, because State drops its records`;
  return `${cause}; \`aem-identity renew ${runId}\` keeps them for another year.`;
}
