import { stands, type Checkpoint } from '../../engine/run/checkpoint';
import type { Work } from '../../engine/run/phase';
import { checkRecords, findingOf, refuseGaps } from '../../engine/run/records-check';
import type { Forgotten, OpenRun } from '../../engine/run/site';
import { isWatched, type SiteValidation } from '../../engine/run/verdict';

/** Finds the other runs that a validation covers. Also reports the runs whose changes stand but cannot be checked. */
export async function findOthers(
  work: Work,
  latest?: SiteValidation,
): Promise<{ others: OpenRun[]; forgotten: Forgotten[] }> {
  const { run, site, pods } = work;
  const { runs, forgotten, gaps } = await checkRecords(site, pods);
  // A validation or a repair by records that are not current would judge by a past that has been overtaken.
  if (gaps.some(({ runId }) => runId === run.runId)) await refuseGaps(site, gaps);
  work.report(gaps.map(findingOf));
  work.report(forgotten.map(({ runId }) => ({ code: 'run-forgotten', id: runId })));
  const isCovered = (other: Checkpoint): boolean => stands(other) || isWatched(other, latest);
  return { others: runs.filter((other) => other.run.runId !== run.runId && isCovered(other.run)), forgotten };
}
