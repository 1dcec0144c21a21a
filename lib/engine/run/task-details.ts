import type { WriteRoute } from '../../platform/aem/protocol';
import type { SyncWait } from './pods';
import type { HandoverOptions } from './request';

/**
 * When a validation is made: after step 1 (`twins`), after step 2 (`users`), before a cut-over, after a cut-over, after
 * a hand-over, after the ledger was lost, after a rollback, or on request. The one before a cut-over is made only if
 * the site is not verified or has several pods.
 */
export type Stage =
  'twins' | 'users' | 'before-cutover' | 'cutover' | 'handover' | 'ledger-loss' | 'rollback' | 'request';

/** What every task has. */
export interface Progress {
  /** The chunk of the phase's table, and the row in it, at which the next batch begins. */
  chunk: number;
  row: number;
  /** The Sling ID of the pod to work on, if that is not the run's own. */
  pod?: string;
  /** Set while the task waits for Data Synchronization. */
  waiting?: SyncWait;
  /** When and at which row work on the task last began. The rate is computed from this. */
  started?: { at: number; chunk: number; row: number };
  /** Set on the tasks of a validation, a repair or a hand-over, whose findings belong to that validation. */
  stage?: Stage;
  /**
   * Nothing is written before this task ends, so a refusal returns the run to its earlier status. Without this mark, a
   * refusal fails the run.
   */
  refusable?: true;
}

interface Paging {
  /** Where the next page begins. */
  cursor?: string;
}

interface Writing {
  /** Send no items. Only ask for the receipt (AEM's record of the result) of a batch that may have been in progress. */
  receiptOnly?: true;
  /** Stop at the end of this chunk. */
  oneChunk?: true;
}

interface HandingOver {
  handover?: HandoverOptions;
}

interface Judging {
  /** The run whose users are judged, if that is not this run. */
  subject?: string;
}

interface PlanningUsers extends Paging {
  /** How many are stored in a group that AEM's SAML handler manages. */
  managed?: number;
  /** How many have something to change, which is what a limit counts. */
  affected?: number;
  /** The blob that lists the groups that no planned user is stored in so far. */
  unserved?: string;
  /** The names of the other IdPs that have been reported. */
  reportedIdps?: string[];
  /** The IdPs that have a sync handler. */
  mappedIdps?: string[];
}

/** What the tasks of each phase have in addition. */
export interface Details
  extends
    Record<WriteRoute, Writing>,
    Record<'plan-groups' | 'validate-members' | 'read-plans' | 'renew', Paging>,
    Record<'validate-users' | 'note-revocations' | 'repair-users' | 'repeat-removals', Judging> {
  /** An entry of the flag or the list that is being checked has matched. */
  'check-exclusions': { hasMatch?: true };
  'plan-users': PlanningUsers;
  /** The chunk in which the group under the cursor began. */
  'plan-memberships': Paging & { groupBegan?: number };
  /** Claim the ledger again, because the ledger has no record of the run. */
  claim: { ledgerLost?: true };
  /** The wait for the run's own writes is over. */
  'compare-instances': { isDrained?: true };
  /** The first pass has left a twin that would admit someone, and this is a later pass. */
  'repair-twins': Paging & { hasLeftSome?: true; isFurther?: true };
  'check-links': Paging & HandingOver;
  'link-groups': Writing & HandingOver;
  'try-hand-over': HandingOver;
  /** Some stored membership has got its name. */
  'hand-over': Writing & HandingOver & { hasNamed?: true };
  /** The second pass, for the memberships that AEM could not decide about. */
  'restore-members': Writing & { isJudged?: true };
}
