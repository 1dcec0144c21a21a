import { hasTrait } from '../../engine/findings/catalogue';
import { remarksIn, type Remark } from '../../engine/history/journal';
import type { Checkpoint } from '../../engine/run/checkpoint';
import { goalOf } from '../../engine/run/state';

/** What has become of an identity. docs/reports.md explains each. */
export type Fate =
  | 'planned'
  | 'not-reached'
  | 'twinned'
  | 'converted'
  | 'migrated'
  | 'partly-migrated'
  | 'unchanged'
  | 'left-alone'
  | 'failed'
  | 'deleted'
  | 'rolled-back'
  | 'partly-rolled-back';

export type Reason = Remark;

/** One identity in a report. */
export interface Account<State> {
  id: string;
  before: State;
  /** Absent if it was deleted. */
  after?: State;
  fate: Fate;
  reasons: Reason[];
}

/** @deprecated Use `remarksIn`. */
export const reasonsIn = remarksIn;

/** The outcome for an identity that the run has not written to yet. */
export function waitingFate({ state }: Checkpoint): Fate {
  const goal = goalOf(state);
  return goal === 'cancel' || goal === 'rollback' ? 'not-reached' : 'planned';
}

/** The outcome for an identity whose change AEM has refused. */
export function refusedFate(remarks: { code: string }[] | undefined): Fate {
  return remarks?.some(({ code }) => hasTrait(code, 'refused-write')) ? 'failed' : 'left-alone';
}
