import type { Plan } from '../../engine/plan/plan';
import { hasReached, stands, taskListOf, type Checkpoint } from '../../engine/run/checkpoint';
import { migratedGroups, removedTwins, twinnedGroups } from '../../engine/run/journal';
import type { Work } from '../../engine/run/phase';
import { openRun, type OpenRun } from '../../engine/run/site';
import { isUndoing, type Status } from '../../engine/run/state';
import { startValidation, type Validation } from '../../engine/run/validation';
import type { Bundle } from '../../platform/aem/bundle';
import type { Link, Policy, TwinFacts } from '../../platform/aem/protocol';
import { isWatched } from '../../engine/run/verdict';
import { linksInPlace } from '../../engine/run/handover-journal';
import { findOthers } from './other-runs';

// What a validation covers: the run that makes it, and every other run whose changes stand.

/** Some twins that a validation covers. Each twin is in one section. */
export interface TwinSection {
  /** The run that relies on them. Absent if it was forgotten. */
  runId?: string;
  policy: Policy;
  /**
   * What the validation requires of these twins. `in-place`: each must be nested. `if-held`: a twin must be nested only
   * if someone depends on it, because no known run needs it. `no-gain`: their run is being undone, so a twin only must
   * not give more than its group. `gone`: a rollback on several pods has removed them, so no twin may be nested on only
   * some pods.
   */
  demand: 'in-place' | 'if-held' | 'no-gain' | 'gone';
  groups: string[];
  /** Set in a section of links, which are checked like twins. It has the link for each of the groups. */
  links?: Link[];
}

export interface CoveredTwins {
  sections: TwinSection[];
  /** The principals that any of the runs lets people gain. */
  acceptedPrincipals: string[];
}

const STOPPED: Status[] = ['paused', 'failed', 'cancelled'];
const DEMANDS: TwinSection['demand'][] = ['in-place', 'if-held', 'no-gain', 'gone'];

/** The validation that this task belongs to. The first task to ask begins it. */
export async function validationOf(work: Work): Promise<Validation> {
  const validation = findingsOf(work);
  // The validation covers the site as it is from now on, and keeps the findings so far.
  if (validation.twins === undefined) await begin(work, Object.assign(validation, { startedAt: Date.now() }));
  return validation;
}

/**
 * Like `validationOf`, but does not begin the validation. It is for a task that changes what the validation will cover.
 */
export function findingsOf({ run, task }: Work): Validation {
  const list = taskListOf(run);
  if (!list) throw new Error('a run that is not working makes no validation');
  return (list.validation ??= startValidation(run.seq, task.stage ?? 'request'));
}

export async function coveredTwins(work: Work): Promise<CoveredTwins> {
  return work.records.blob((await validationOf(work)).twins ?? '');
}

/** The run whose table a task goes through. */
export function subjectOf(work: Work, runId = work.task.subject): Promise<OpenRun> {
  return runId === undefined || runId === work.run.runId ? Promise.resolve(work) : openRun(work.site.store, runId);
}

/** The run that makes the validation, and the others that it covers. */
export async function coveredRuns(work: Work): Promise<OpenRun[]> {
  const { otherRuns } = await validationOf(work);
  return [work, ...(await Promise.all(otherRuns.map((runId) => subjectOf(work, runId))))];
}

async function begin(work: Work, validation: Validation): Promise<void> {
  const { run, task, plan, records, aem } = work;
  validation.stage = task.stage ?? 'request';
  const latest = await work.site.latestValidation();
  const { others = [], forgotten = [] } = task.stage === 'twins' ? {} : await findOthers(work, latest);
  const sections = forgotten.map(({ idp = plan.spec.policy.idp, groups }): TwinSection => ({
    policy: { ...plan.spec.policy, idp },
    demand: 'if-held',
    groups,
  }));
  const runs = [work, ...others];
  const watched = runs.filter((each) => isWatched(each.run, latest));
  if (watched.length > 0) validation.watchedRuns = watched.map((each) => each.run.runId);
  sections.unshift(...(await Promise.all(runs.map(sectionOf))));

  sections.push(...(await Promise.all(watched.map(goneSectionOf))));
  const links = (await Promise.all(runs.map(linkSectionOf))).filter(({ groups }) => groups.length > 0);

  const stopped = runs.filter((each) => stands(each.run) && STOPPED.includes(each.run.state.status));
  work.report(
    stopped.map(({ run: { runId, state } }) => ({ code: 'run-unfinished', id: runId, detail: state.status })),
  );

  // A plan that was never applied has accepted nothing.
  const applied = runs.filter((each) => each.run.claimed);
  const acceptedPrincipals = [...new Set(applied.flatMap((each) => each.plan.acceptedPrincipals))];
  validation.twins = await records.putBlob({
    sections: [...onceEach(sections), ...links],
    acceptedPrincipals,
  } satisfies CoveredTwins);
  validation.otherRuns = others.map((other) => other.run.runId);

  const ids = run.sideJob?.accept;
  if (ids) {
    const { acceptedPrincipals: principals } = await aem.preflight({ ...plan.spec.policy, acceptedGains: ids });
    validation.accepting = { ids: ids.map((id) => id.toLowerCase()), principals };
  }
}

async function sectionOf({ run, plan }: OpenRun): Promise<TwinSection> {
  const section = { runId: run.runId, policy: plan.spec.policy };
  if (isUndoing(run.state)) return { ...section, demand: 'no-gain', groups: await twinsStillInUse(run, plan) };
  return { ...section, demand: stands(run) ? 'in-place' : 'if-held', groups: await twinsInPlace(run, plan) };
}

async function goneSectionOf({ run, plan }: OpenRun): Promise<TwinSection> {
  const groups: string[] = [];
  for (let chunk = 0; chunk < plan.chunks('groups').length; chunk++) {
    const removed = await removedTwins(run, plan, chunk);
    groups.push(...(await plan.rows('groups', chunk)).filter((_, row) => removed[row]).map(({ id }) => id));
  }
  return { runId: run.runId, policy: plan.spec.policy, demand: 'gone', groups };
}

/** A rollback keeps a link only where someone needs it, so every link that is left must be in place. */
async function linkSectionOf({ run, plan }: OpenRun): Promise<TwinSection> {
  const links = (await linksInPlace(run, plan)).map(({ group, name, parents }) => ({ group, name, parents }));
  return {
    runId: run.runId,
    policy: plan.spec.policy,
    demand: 'in-place',
    groups: links.map(({ group }) => group),
    links,
  };
}

/**
 * The state of some twins or links of a section on one pod. If AEM runs out of time, it returns only the first rows.
 */
export function findTwinsIn(pod: Bundle, { policy, groups, links }: TwinSection, rows: number[]): Promise<TwinFacts[]> {
  return links
    ? pod.findLinks(
        policy,
        rows.flatMap((row) => links[row] ?? []),
      )
    : pod.findTwins(
        policy,
        rows.flatMap((row) => groups[row] ?? []),
      );
}

/** The migrated groups whose twin the run found or has made. */
export async function twinsInPlace(run: Checkpoint, plan: Plan): Promise<string[]> {
  const migrated = await migratedGroups(plan);
  const groups: string[] = [];
  for (let chunk = 0; chunk < plan.chunks('groups').length; chunk++) {
    (await plan.rows('groups', chunk)).forEach(({ id, twin }, row) => {
      if (migrated.has(id) && (twin === 'nested' || hasReached(run, 'create-twins', chunk, row))) groups.push(id);
    });
  }
  return groups;
}

/** Once a rollback has been through the users, only the names that it had to keep are left. */
async function twinsStillInUse(run: Checkpoint, plan: Plan): Promise<string[]> {
  const reverted = (run.reach['revert-users']?.chunk ?? 0) >= plan.chunks('users').length;
  if (!reverted) return stands(run) ? [...(await twinnedGroups(run, plan))] : [];
  const kept = new Set<string>();
  for await (const [, outcomes] of plan.amendedRows('revert-users', 'users')) {
    for (const { code, groups = [] } of outcomes) if (code === 'name-kept') groups.forEach((group) => kept.add(group));
  }
  return [...kept];
}

/** A twin that several runs share is kept only in the first section with the strictest requirement. */
function onceEach(sections: TwinSection[]): TwinSection[] {
  const seen = new Set<string>();
  const isNew = (key: string): boolean => seen.size < seen.add(key).size;
  return DEMANDS.flatMap((demand) => sections.filter((section) => section.demand === demand))
    .map((section) => ({
      ...section,
      groups: section.groups.filter((group) => isNew(JSON.stringify([section.policy.idp, group]))),
    }))
    .filter(({ groups }) => groups.length > 0);
}
