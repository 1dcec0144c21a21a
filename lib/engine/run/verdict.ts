import type { FailureRecord } from '../../platform/failure';
import { CATALOGUE } from '../findings/catalogue';
import { countByCode, type Tally } from '../findings/finding';
import { isActive, stands, type Checkpoint } from './checkpoint';
import { isUndoing, obstacleOf } from './state';
import type { Validation } from './validation';

/** The result of a validation. The site stores the latest one. */
export interface SiteValidation extends Pick<Validation, 'startedAt' | 'failure' | 'failingRuns' | 'doubted'> {
  /** The run that has its findings. */
  runId: string;
  endedAt: number;
  /** Whether a repair came just before it. */
  afterRepair: boolean;
  /** Whether it found a twin that is no longer nested in its group. */
  hasUnlinkedTwin: boolean;
}

/** Whether nobody has lost or gained access through any run whose changes stand, as far as is known. */
export interface Verdict {
  verified: boolean;
  /** When the validation that gave this verdict ended. Absent if no validation covers the run's present state. */
  at?: number;
  failure?: FailureRecord;
}

/** For this long after a rollback, another pod's old copy of a group may still arrive. */
const WATCH_MS = 24 * 60 * 60 * 1000;

/**
 * The verdict that every command, report and scheduled check shows. It comes from the validation that began last,
 * whichever run made it. A working run is not verified. No run is verified once any run has begun to write or to
 * validate again. `outdatedAt` is the time of that.
 */
export function verdictOn(run: Checkpoint, site: SiteValidation | undefined, outdatedAt = 0): Verdict {
  const own = resultOf(run);
  const concernsRun = own !== undefined || stands(run);
  const others = site && concernsRun && site.startedAt >= (run.wroteAt ?? 0) ? site : undefined;
  const latest = others && others.startedAt > (own?.startedAt ?? 0) ? others : own;
  if (!latest || (!latest.failure && latest.startedAt < outdatedAt)) return { verified: false };

  const { runId, endedAt: at, failure } = latest;
  if (!failure) {
    const podsDiffer = ['instances-diverge', 'pods-missing'].includes(obstacleOf(run.runId, run.state)?.code ?? '');
    return { verified: !isActive(run) && !podsDiffer, at };
  }
  const where = runId === run.runId ? '' : ` \`aem-identity status ${runId}\` lists the findings.`;
  return { verified: false, at, failure: { ...failure, message: failure.message + where } };
}

/**
 * Whether validations still check what a rollback on several pods has restored. Another pod's old copy of a group can
 * remove a restored member, and that looks just like `removeMember`.
 */
export function isWatched({ runId, state, pods, wroteAt = 0 }: Checkpoint, site: SiteValidation | undefined): boolean {
  if (!pods?.wereSeveral || !isUndoing(state) || wroteAt === 0) return false;
  return (
    state.status !== 'rolled-back' || Date.now() < wroteAt + WATCH_MS || site?.failingRuns?.includes(runId) === true
  );
}

/** Why a run did not reach its goal: it stopped, or the validation at the end of its work failed. */
export function stopOf(run: Checkpoint, { at, failure }: Verdict): FailureRecord | undefined {
  const obstacle = obstacleOf(run.runId, run.state);
  if (obstacle || isActive(run) || at !== run.validation?.endedAt || run.validation?.stage === 'request')
    return obstacle;
  // A rollback takes no access away. So a gain that someone else has caused does not mean that the rollback failed.
  return run.state.status === 'rolled-back' && failure?.code === 'access-gained' ? undefined : failure;
}

/** The result of the run's own latest validation, if that result is still valid for the site. */
export function resultOf({ runId, validation }: Checkpoint): SiteValidation | undefined {
  if (validation?.endedAt === undefined) return undefined;
  const { startedAt, endedAt, failure, failingRuns, doubted, stage, repair, findings } = validation;
  // After step 1, only this run's twins are checked. That check can find an error, but cannot verify the site.
  if (stage === 'twins' && !failure) return undefined;
  const afterRepair = repair !== undefined && !repair.dryRun;
  return {
    runId,
    startedAt,
    endedAt,
    failure,
    failingRuns,
    doubted,
    afterRepair,
    hasUnlinkedTwin: 'twin-unlinked' in findings.byCode,
  };
}

/** Why a validation with these findings does not verify the site. There is no tolerance: one error is enough. */
export function failureOf(findings: Tally): FailureRecord | undefined {
  const errors = countByCode(findings).filter(({ code }) => CATALOGUE[code].stops === 'verified');
  if (!errors[0]) return undefined;
  const { code } = errors[0];
  const summary = errors.map((error) => `${error.count} ${error.code}`).join(', ');
  const message = `The site is not verified (${summary}). ${CATALOGUE[code].cause} ${CATALOGUE[code].remedy}`;
  return { kind: 'refused', code, message };
}
