import { PHASES, type PhaseInfo } from '../../../engine/run/agenda';
import { isActive, type Checkpoint } from '../../../engine/run/checkpoint';
import { clip } from './wording';

const MAX_SAMPLES = 240;
const FIRST_EVENTS = 10;
const LAST_EVENTS = 30;

export type Activity = 'planning' | 'writing' | 'validating' | 'undoing';

/** The run after one batch, or after several in a long run. */
export interface Sample {
  /** The run's working time so far, without the hold, the pauses and the times when the run was stalled. */
  ms: number;
  items: number;
  activity: Activity;
  /** The twins, conversions and removals that stand. */
  standing: [number, number, number];
}

/** A summary of a run's checkpoints. Its size does not grow with their number. */
export interface History {
  /** How many checkpoints it has taken in, and how many go into one sample. */
  taken: number;
  stride: number;
  last?: { at: number; active: boolean };
  samples: Sample[];
  steps: { step: string; firstAt: number; items: number; ms: number }[];
  events: { at: number; by?: string; what: string }[];
  eventsLeftOut: number;
}

export function startHistory(checkpoints: number): History {
  const stride = Math.ceil(checkpoints / MAX_SAMPLES);
  return { taken: 0, stride, samples: [], steps: [], events: [], eventsLeftOut: 0 };
}

export function takeIn(history: History, run: Checkpoint): void {
  const { event, counts, at } = run;
  const { samples, last } = history;
  const previous = samples.at(-1);
  const worked = last?.active && event.type !== 'revived' ? Math.max(at - last.at, 0) : 0;
  const merged = history.taken++ % history.stride > 0 ? samples.pop() : undefined;
  const batch = event.type === 'batch' && event.items > 0 ? event : undefined;
  samples.push({
    ms: (previous?.ms ?? 0) + worked,
    items: (merged?.items ?? 0) + (batch?.items ?? 0),
    activity: batch ? activityOf(PHASES[batch.phase]) : (previous?.activity ?? 'planning'),
    standing: [
      counts.twinsCreated - counts.twinsRemoved,
      counts.usersConverted - counts.usersReverted,
      counts.membershipsRemoved - counts.membershipsRestored,
    ],
  });
  history.last = { at, active: isActive(run) };

  if (batch) {
    const { step } = PHASES[batch.phase];
    const known = history.steps.find((each) => each.step === step);
    if (known) Object.assign(known, { items: known.items + batch.items, ms: known.ms + worked });
    else history.steps.push({ step, firstAt: at - batch.ms, items: batch.items, ms: worked });
  }
  history.events.push(...eventsOf(run));
  if (history.events.length > FIRST_EVENTS + LAST_EVENTS) {
    history.events.splice(FIRST_EVENTS, 1);
    history.eventsLeftOut++;
  }
}

function activityOf({ action }: PhaseInfo): Activity {
  if (action === 'plan') return 'planning';
  return action === 'validate' ? 'validating' : action === 'rollback' ? 'undoing' : 'writing';
}

function eventsOf({ event, at }: Checkpoint): History['events'] {
  switch (event.type) {
    case 'request': {
      const { kind, by, maxRate, cutover, restoreAll, withoutAem, accept, repair } = event.request;
      const rate = maxRate !== undefined && (maxRate > 0 ? `at most ${maxRate} a second` : 'no rate limit');
      const what = [
        kind,
        cutover && 'with cutover',
        restoreAll && 'restoring all',
        withoutAem && 'with --force, without AEM',
        accept && `accepting ${clip(accept.join(', '), 400)}`,
        repair?.dryRun && 'as a dry run',
        repair?.twinsOnly && 'of twins only',
        repair?.acceptGains && `accepting gains of ${clip(repair.acceptGains.join(', '), 400)}`,
        rate,
        !event.effective && 'which changed nothing',
      ];
      return [{ at: event.request.at, by, what: what.filter(Boolean).join(', ') }];
    }
    case 'revived':
      return [{ at, by: event.by, what: 'restart of a stalled run' }];
    case 'ledger-freed':
      return [{ at, by: event.by, what: 'cancel with --force, which freed the ledger' }];
    case 'failure':
      return [{ at, what: `${PHASES[event.phase].step} failed: ${clip(event.failure.message, 400)}` }];
    default:
      return [];
  }
}
