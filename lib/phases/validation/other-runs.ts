import { stands, type Checkpoint } from '../../engine/run/checkpoint';
import type { Work } from '../../engine/run/phase';
import type { Forgotten, OpenRun } from '../../engine/run/site';
import { isWatched, type SiteValidation } from '../../engine/run/verdict';

/** Finds the other runs that a validation covers. Also reports the runs whose changes stand but cannot be checked. */
export async function findOthers(
  work: Work,
  latest?: SiteValidation,
): Promise<{ others: OpenRun[]; forgotten: Forgotten[] }> {
  const { run, site, aem } = work;
  const [{ runs, expired }, forgotten, ledger] = await Promise.all([site.survey(), site.forgotten(), aem.ledger()]);
  const known = new Set([run.runId, ...expired, ...runs.map((each) => each.run.runId)]);
  const unknown = new Set([...forgotten.map(({ runId }) => runId), ...(ledger.standing ?? [])]);
  work.report(expired.map((id) => ({ code: 'run-expired', id })));
  work.report([...unknown].filter((id) => !known.has(id)).map((id) => ({ code: 'run-forgotten', id })));
  const isCovered = (other: Checkpoint): boolean => stands(other) || isWatched(other, latest);
  return { others: runs.filter((other) => other.run.runId !== run.runId && isCovered(other.run)), forgotten };
}
