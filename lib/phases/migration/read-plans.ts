import { FINISHED, type Phase } from '../../engine/run/phase';
import { findingOf, refuseGaps, type Gap } from '../../engine/run/records-check';
import { openRun, type Site } from '../../engine/run/site';
import { isFailure } from '../../platform/failure';
import { unlessLost } from '../../platform/storage/lost-record';

/** A batch ends after this much, so that the run's pace can keep under State's bandwidth limit. */
const BYTES_PER_BATCH = 300_000;
/** A small record takes about as long as a record of this size. */
const LEAST_BYTES = 2_000;

/** Reads the plan of every run whose changes stand. A rollback needs all of it, and a validation only a part. */
export const readPlans: Phase<'read-plans'> = async (work) => {
  const { run, task, site } = work;
  const isAsked = run.sideJob !== undefined || task.stage === undefined;
  // The validation after a step has just read the users, who are most of a plan.
  const { items, next, gaps } = await readSomeBlobs(site, BYTES_PER_BATCH, task.cursor, isAsked);
  if (isAsked) await refuseGaps(site, gaps);
  work.report(gaps.map(findingOf));
  task.cursor = next;
  return { ...FINISHED, items, done: next === undefined };
};

/** Reads blobs up to `maxBytes`, or to the first one that is gone or damaged. `next` is set if it stopped for size. */
export async function readSomeBlobs(
  site: Site,
  maxBytes: number,
  after = '',
  withUsers = true,
): Promise<{ items: number; next?: string; gaps: Gap[] }> {
  let [items, bytes] = [0, 0];
  for (const runId of (await site.enrolled()).map((each) => each.runId).sort()) {
    // `checkRecords` reports a run that cannot be opened.
    const open = runId < (after.split(' ')[0] ?? '') ? undefined : await openRun(site.store, runId).catch(unlessGone);
    for (const blob of open?.plan.blobs(withUsers).sort() ?? []) {
      if (!open || `${runId} ${blob}` <= after) continue;
      try {
        bytes += Math.max((await open.records.fetchBlob(blob)).length, LEAST_BYTES);
      } catch (failure) {
        if (!isFailure(failure, 'records-missing')) throw failure;
        return { items, gaps: [{ runId, failure }] };
      }
      items++;
      if (bytes >= maxBytes) return { items, next: `${runId} ${blob}`, gaps: [] };
    }
  }
  return { items, gaps: [] };
}

function unlessGone(error: unknown): undefined {
  if (!isFailure(error, 'unknown-run')) unlessLost(error);
  return undefined;
}
