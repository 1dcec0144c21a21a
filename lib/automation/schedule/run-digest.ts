import { Plan } from '../../engine/plan/plan';
import { narrowsUsers, type Spec } from '../../engine/plan/spec';
import { isActive, stands, type Checkpoint } from '../../engine/run/checkpoint';
import { starterOf } from '../../engine/run/starter';
import { agendaOf, goalOf, type Goal, type Status } from '../../engine/run/state';
import { resultOf, stopOf, verdictOn, type SiteValidation } from '../../engine/run/verdict';
import type { RunStore } from '../../engine/run/run-store';

export { WEBHOOK } from '../../engine/run/request';

/** What never changes about a run. */
interface Origin {
  createdAt: number;
  aemUrl: string;
  startedBy: 'operator' | 'sweep' | 'event';
  scope: 'everyone' | 'with-exclusions' | 'narrowed';
}

/** As much of a run as a tick needs to decide about it. */
export interface RunDigest extends Pick<Checkpoint, 'runId' | 'seq' | 'at' | 'claimed' | 'busyMs' | 'renewedAt'> {
  origin: Origin;
  status: Status | 'forgotten';
  goal: Goal;
  /** Whether its changes are in AEM. Absent in a digest of format 1 or 2, which is then read anew. */
  stands?: boolean;
  /** Whether it is paused, and by the scheduler. */
  pausedAutomatically: boolean;
  active: boolean;
  /** The run has a request that it has not handled yet. */
  asked: boolean;
  /** The run stopped so long ago that its state cannot change without a new checkpoint. */
  dormant: boolean;
  /** Whether the run's work leads to writes that must stay inside the window. A rollback never waits for the window. */
  migrating: boolean;
  /** Its plan is complete and changes nothing. */
  empty: boolean;
  stopCode?: string;
  revivals: number;
  validation?: SiteValidation;
}

/** Undefined if the run is not there. Passing its `origin` saves reading the plan. */
export async function readDigest(records: RunStore, cutoff: number, origin?: Origin): Promise<RunDigest | undefined> {
  const run = await records.findLatest();
  if (!run) return undefined;
  const { runId, seq, at, state, claimed, busyMs, renewedAt, counts } = run;
  const goal = goalOf(state);
  const active = isActive(run);
  const asked = (await records.pendingRequests(run)).length > 0;
  const changes = counts.twinsToCreate + counts.usersToConvert + counts.membershipsToRemove;
  return {
    runId,
    seq,
    at,
    status: state.status,
    goal,
    claimed,
    stands: stands(run),
    pausedAutomatically: state.status === 'paused' && state.automatic,
    renewedAt,
    busyMs,
    origin: origin ?? originOf((await Plan.open(records, run.plan)).spec),
    active,
    asked,
    dormant: !active && !asked && at < cutoff,
    migrating: goal === 'plan' ? Boolean(agendaOf(state)?.followUps.length) : goal !== 'rollback' && goal !== 'cancel',
    empty: run.estimate !== undefined && changes === 0,
    stopCode: stopOf(run, verdictOn(run, undefined))?.code,
    revivals: run.trouble.revivals,
    validation: resultOf(run),
  };
}

function originOf(spec: Spec): Origin {
  const narrowed = narrowsUsers(spec) || spec.lists.groups !== undefined;
  return {
    createdAt: Date.parse(spec.createdAt),
    aemUrl: spec.aemUrl,
    startedBy: starterOf(spec),
    scope: narrowed ? 'narrowed' : spec.lists.exclude ? 'with-exclusions' : 'everyone',
  };
}
