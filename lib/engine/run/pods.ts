import type { Pod } from '../../platform/aem/pods';
import type { WriteRoute } from '../../platform/aem/protocol';

/** What a run knows of the publish pods. */
export interface Pods {
  /** The pods that answered when the run last looked, and those that it is still waiting for. */
  known: (Pod & { silentSince?: number })[];
  /** When the run last looked for pods. 0 makes the run look before its next batch. */
  foundAt: number;
  /** Since when fewer pods have answered than the operator expects. */
  tooFewSince?: number;
  /** How far AEM's clock is ahead of the actions' clock. A bundle of version 0.1 does not report its time. */
  clockAheadMs?: number;
  /** The pod whose ledger has the run's batches. */
  writer?: string;
  /** Set permanently once two pods have answered at the same time. */
  wereSeveral?: true;
  /** Set permanently once markers (test writes) from each pod have reached the other pods. */
  haveShared?: true;
  /** Set when markers have not arrived in time, so that the run does not wait again before the next request. */
  areStalled?: true;
  /** The chunks that were written and that some pod may not have yet, oldest first. */
  onTheWay: Delivery[];
}

export interface Delivery {
  route: WriteRoute;
  chunk: number;
  /** The pod that was written to. */
  writer?: string;
}

/** A task's wait for Data Synchronization. */
export interface SyncWait {
  /** What is waited for. A batch can have several conditions, each with its own wait. */
  topic: string;
  /** When the wait began, or when something last arrived. */
  since: number;
  /** The lowest number of missing rows so far. */
  missing: number;
  /** The missing rows, if there are only a few. */
  rows?: number[];
  /** The markers that were written, to distinguish a stopped Data Synchronization from a lasting difference. */
  markers?: string[];
}

/** There is `one` pod, or several pods are `sharing` users or `not-sharing` them. `unknown` means not tested yet. */
export type Situation = 'one' | 'sharing' | 'not-sharing' | 'unknown';

export function countAnswering({ known }: Pods): number {
  return known.filter(({ silentSince }) => silentSince === undefined).length;
}

export function situationOf(pods: Pods): Situation {
  if (countAnswering(pods) <= 1) return 'one';
  return pods.areStalled ? 'not-sharing' : pods.haveShared ? 'sharing' : 'unknown';
}

const SITUATIONS: Record<Situation, string> = {
  one: 'It can be migrated before or after Data Synchronization is enabled. If there are more pods, state their number with --pods',
  sharing:
    'They share users: the run writes to one pod, and removes a membership only when every pod has its replacement',
  'not-sharing':
    'They do not share users, or Data Synchronization is behind: ask Adobe to enable or check it before you apply',
  unknown: 'Whether they share users has not been tested',
};

/** Describes the situation, and what the operator should do. */
export function describePods(seen: number, situation: Situation): string {
  return `${seen === 1 ? 'One publish pod answers' : `${seen} publish pods answer`}. ${SITUATIONS[situation]}.`;
}
