import { MAX_ITEMS } from '../../platform/aem/protocol';
import { PHASES, type ChainAction, type PhaseInfo, type PhaseName } from './agenda';

export const WAIT_REASONS = {
  'max-rate': 'keeping to --max-rate',
  'aem-slow': 'AEM has slowed down',
  'aem-unavailable': 'AEM is not answering',
  'state-bandwidth': "keeping under State's bandwidth limit",
  instances: 'other publish pods are catching up',
  'pods-silent': 'a publish pod is missing',
};

export interface Pace {
  /** Identities a second; 0 for no limit. */
  maxRate: number;
  /** The size of the next batch, and the best time per item, of the current phase. */
  learned?: { phase: PhaseName; size: number; bestMsPerItem?: number };
  /** The time at which State's bandwidth allowance will cover all the traffic so far. */
  statePaidAt: number;
  /** The next batch does not begin before this time. */
  wait?: { until: number; reason: keyof typeof WAIT_REASONS; detail?: string };
}

export interface Measurement {
  phase: PhaseName;
  items: number;
  ms: number;
  stateBytes: number;
}

export interface PaceLimits {
  batchSize: number;
  stateMegabytesPerMinute: number;
}

/** The bundle cannot interrupt a commit, so writing begins carefully. It ends a slow read by itself. */
const FIRST_WRITE = 1_000;
const READING_ACTIONS: (ChainAction | undefined)[] = ['plan', 'validate'];
const SMALLEST_BATCH = 50;
/** Long enough to make the cost of an invocation small, short enough for a pause to feel prompt. */
const TARGET_MS = 4_000;
const TOLERATED_OVERRUN = 1.5;
const SLOWDOWN = 3;
const LONGEST_WAIT_MS = 120_000;
const POLL_MS = { least: 100, most: 5_000 };
/**
 * A run uses the first share of a minute's State bandwidth steadily, and the second in bursts. The rest is for
 * `status`.
 */
const STEADY_SHARE = 0.7;
const BURST_SHARE = 0.2;

export function startingPace(maxRate: number): Pace {
  return { maxRate, statePaidAt: 0 };
}

export function batchSize(pace: Pace, phase: PhaseName, limits: PaceLimits): number {
  const allowed = pace.maxRate > 0 ? Math.ceil((pace.maxRate * TARGET_MS) / 2_000) : Infinity;
  return Math.min(learnedSize(pace, phase), allowed, limits.batchSize);
}

/**
 * The batch size for writing a group on several pods. Data Synchronization sends the whole group at each commit. So the
 * run keeps to a rate with longer pauses, and uses smaller batches only if the longest pause is not enough.
 */
export function groupBatchSize({ maxRate }: Pace, limits: PaceLimits): number {
  return Math.min(maxRate > 0 ? Math.ceil((maxRate * LONGEST_WAIT_MS) / 1000) : Infinity, limits.batchSize);
}

/** Makes the run pause before it asks the pods again: the longer it has waited, the longer the pause. */
export function askAgainSoon(pace: Pace, reason: keyof typeof WAIT_REASONS, since: number, detail: string): void {
  const pause = Math.min(Math.max((Date.now() - since) / 3, POLL_MS.least), POLL_MS.most);
  pace.wait = { reason, until: Date.now() + Math.round(pause), detail };
}

/** The average number of bytes per millisecond that a run may exchange with State. */
export function stateBytesPerMs(limits: PaceLimits): number {
  return (STEADY_SHARE * limits.stateMegabytesPerMinute * 1e6) / 60_000;
}

/** Learns from a batch how large the next may be, and how long to wait before it. */
export function adjustPace(pace: Pace, batch: Measurement, limits: PaceLimits, now: number): void {
  const { phase, items, ms } = batch;
  const best = pace.learned?.phase === phase ? pace.learned.bestMsPerItem : undefined;
  const msPerItem = ms / items;
  const slow = best !== undefined && items > 0 && ms > TARGET_MS / 2 && msPerItem > SLOWDOWN * best;
  if (items > 0) {
    const size = nextSize(learnedSize(pace, phase), batch, limits);
    // The best time slowly increases, so that a lasting change of speed becomes the new normal.
    pace.learned = { phase, size, bestMsPerItem: Math.min(msPerItem, (best ?? Infinity) * 1.1) };
  }

  pace.statePaidAt = Math.round(Math.max(pace.statePaidAt, now - ms) + batch.stateBytes / stateBytesPerMs(limits));
  const waits: NonNullable<Pace['wait']>[] = [
    { reason: 'state-bandwidth', until: pace.statePaidAt - (BURST_SHARE / STEADY_SHARE) * 60_000 },
    { reason: 'max-rate', until: pace.maxRate > 0 ? now - ms + (items * 1000) / pace.maxRate : 0 },
    // A pause as long as the batch halves the load that the run puts on a slow instance.
    { reason: 'aem-slow', until: slow ? now + ms : 0 },
    ...(pace.wait ? [pace.wait] : []),
  ];
  const longest = waits.reduce((a, b) => (b.until > a.until ? b : a));
  // A wait for the pods is kept for `status` to show, even if saving the batch has taken as long as its pause.
  if (longest.until > now || longest.detail)
    pace.wait = { ...longest, until: Math.round(Math.min(longest.until, now + LONGEST_WAIT_MS)) };
  else delete pace.wait;
}

function learnedSize({ learned }: Pace, phase: PhaseName): number {
  if (learned?.phase === phase) return learned.size;
  const { action }: PhaseInfo = PHASES[phase];
  return READING_ACTIONS.includes(action) ? MAX_ITEMS : FIRST_WRITE;
}

/**
 * A batch never goes past the end of its chunk. So a slightly smaller size would leave a remainder that needs a batch
 * of its own. The time of such a remainder is mostly fixed cost, and is no reason to reduce the size.
 */
function nextSize(size: number, { items, ms }: Measurement, limits: PaceLimits): number {
  const fitting = (TARGET_MS * items) / ms;
  const keepsSize = ms < TARGET_MS / 2 || size <= fitting * TOLERATED_OVERRUN;
  return Math.round(Math.min(Math.max(fitting, keepsSize ? size : SMALLEST_BATCH), limits.batchSize));
}
