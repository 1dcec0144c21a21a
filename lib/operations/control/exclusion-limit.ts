import type { Blobs } from '../../engine/plan/blobs';
import { Failure } from '../../platform/failure';

/** There is a limit because every planning batch keeps all exclusions in memory. */
const MAX_EXCLUSIONS = 50_000;

export function checkExclusionCount(count: number): void {
  if (count <= MAX_EXCLUSIONS) return;
  const cause = `A plan can have at most ${MAX_EXCLUSIONS.toLocaleString('en')} exclusions, and this plan has more`;
  const remedy = 'list the users or groups to migrate instead, with --users-from or --groups-from';
  throw new Failure('usage', 'too-many-exclusions', `${cause}; ${remedy}.`);
}

/** Reads no more of the stored parts than it needs to refuse them. */
export async function checkStoredExclusions(records: Blobs, parts: string[] = []): Promise<void> {
  let count = 0;
  for (const part of parts) {
    count += (await records.blob<string[]>(part)).length;
    checkExclusionCount(count);
  }
}
