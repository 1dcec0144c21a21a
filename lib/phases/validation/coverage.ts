import { findCoveredTwins, type CoveredTwins } from '../../engine/history/coverage';
import type { Inquiry } from '../../engine/history/inquiry';
import { subjectIdOf } from '../../engine/run/agenda';
import { stands } from '../../engine/run/checkpoint';
import { findingsOf, type Work } from '../../engine/run/phase';
import { openRun, type OpenRun } from '../../engine/run/site';
import type { Status } from '../../engine/run/state';
import type { Validation } from '../../engine/run/validation';
import { isWatched } from '../../engine/run/verdict';
import { findOthers } from './other-runs';

// What a validation covers: the run that makes it, and every other run whose changes stand.

const STOPPED: Status[] = ['paused', 'failed', 'cancelled'];

/** The validation that this task belongs to. The first task to ask begins it. */
export async function validationOf(work: Work): Promise<Validation> {
  const validation = findingsOf(work);
  // The validation covers the site as it is from now on, and keeps the findings so far.
  if (validation.twins === undefined) await begin(work, Object.assign(validation, { startedAt: Date.now() }));
  return validation;
}

export async function coveredTwins(work: Work): Promise<CoveredTwins> {
  return work.records.blob((await validationOf(work)).twins ?? '');
}

/** The run whose table a task goes through. */
export function subjectOf(work: Work, runId = subjectIdOf(work.task)): Promise<OpenRun> {
  return runId === undefined || runId === work.run.runId ? Promise.resolve(work) : openRun(work.site.store, runId);
}

/** Where the judge gets its evidence during this validation. */
export async function inquiryOf(work: Work, policy = work.plan.spec.policy): Promise<Inquiry> {
  const { accepting, watchedRuns } = await validationOf(work);
  const pods = [work.aem, ...work.pods.filter((pod) => pod !== work.aem)];
  return { ...(await coveredTwins(work)), site: work.site, policy, pods, working: work, accepting, watchedRuns };
}

async function begin(work: Work, validation: Validation): Promise<void> {
  const { run, task, plan, records, aem } = work;
  validation.stage = task.stage ?? 'request';
  const latest = await work.site.latestValidation();
  const { others = [], forgotten = [], wholeRun } = task.stage === 'twins' ? {} : await findOthers(work, latest);
  const runs = [work, ...others];
  const watched = runs.filter((each) => isWatched(each.run, latest));
  if (watched.length > 0) validation.watchedRuns = watched.map((each) => each.run.runId);
  const stopped = runs.filter((each) => stands(each.run) && STOPPED.includes(each.run.state.status));
  work.report(
    stopped.map(({ run: { runId, state } }) => ({ code: 'run-unfinished', id: runId, detail: state.status })),
  );
  validation.twins = await records.putBlob(await findCoveredTwins(runs, watched, forgotten, plan.spec.policy));
  validation.otherRuns = others.map((other) => other.run.runId);
  validation.wholeRun = wholeRun;

  const ids = run.sideJob?.accept;
  if (ids) {
    const { acceptedPrincipals: principals } = await aem.preflight({ ...plan.spec.policy, acceptedGains: ids });
    validation.accepting = { ids: ids.map((id) => id.toLowerCase()), principals };
  }
}
