import { appliedRuns } from '../../engine/history/history';
import { narrowsUsers } from '../../engine/plan/spec';
import { stands, type Checkpoint } from '../../engine/run/checkpoint';
import type { Work } from '../../engine/run/phase';
import { checkRecords, findingOf, refuseGaps } from '../../engine/run/records-check';
import type { Forgotten, OpenRun } from '../../engine/run/site';
import { isUndoing } from '../../engine/run/state';
import { isWatched, type SiteValidation } from '../../engine/run/verdict';

/** Finds the other runs that a validation covers. Also reports the runs whose changes stand but cannot be checked. */
export async function findOthers(
  work: Work,
  latest?: SiteValidation,
): Promise<{ others: OpenRun[]; forgotten: Forgotten[]; wholeRun?: string }> {
  const { run, site, pods } = work;
  const { runs, forgotten, gaps } = await checkRecords(site, pods);
  // A validation or a repair by records that are not current would judge by a past that has been overtaken.
  if (gaps.some(({ runId }) => runId === run.runId)) await refuseGaps(site, gaps);
  work.report(gaps.map(findingOf));
  work.report(forgotten.map(({ runId }) => ({ code: 'run-forgotten', id: runId })));
  // Only this run has the people who have come since the others, even if it had nothing to write.
  const wholeRun = appliedRuns(runs).findLast(isWhole)?.run.runId;
  const isCovered = (other: Checkpoint): boolean =>
    stands(other) || isWatched(other, latest) || other.runId === wholeRun;
  return { others: runs.filter((other) => other.run.runId !== run.runId && isCovered(other.run)), forgotten, wholeRun };
}

function isWhole({ run, plan: { spec } }: OpenRun): boolean {
  return !narrowsUsers(spec) && !spec.lists.groups && (stands(run) || !isUndoing(run.state));
}
