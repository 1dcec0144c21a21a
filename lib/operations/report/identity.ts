import type { Outcome } from '../../platform/aem/protocol';
import { isFindingCode, type FindingCode } from '../../engine/findings/catalogue';
import { FAILURES, hasOutcome } from '../../engine/run/journal';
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

export interface Reason {
  code: FindingCode;
  detail?: string;
}

/** One identity in a report. */
export interface Account<State> {
  id: string;
  before: State;
  /** Absent if it was deleted. */
  after?: State;
  fate: Fate;
  reasons: Reason[];
}

/** The distinct findings among an exclusion, outcomes and notes. */
export function reasonsIn(...sources: Partial<Omit<Outcome, 'index'>>[]): Reason[] {
  const reasons = new Map<string, Reason>();
  for (const { code, detail: remark, groups = [] } of sources) {
    if (code === undefined || !isFindingCode(code)) continue;
    const detail = [...groups, remark].filter(Boolean).join(', ') || undefined;
    reasons.set(`${code} ${detail ?? ''}`, { code, detail });
  }
  return [...reasons.values()];
}

/** The outcome for an identity that the run has not written to yet. */
export function waitingFate({ state }: Checkpoint): Fate {
  const goal = goalOf(state);
  return goal === 'cancel' || goal === 'rollback' ? 'not-reached' : 'planned';
}

/** The outcome for an identity whose change AEM has refused. */
export function refusedFate(outcomes: Outcome[] | undefined): Fate {
  return hasOutcome(outcomes, ...FAILURES) ? 'failed' : 'left-alone';
}
