import type { Rig } from '../rig';
import { Dice } from './dice';
import { Breach, Life, type Step } from './life';
import { DAMAGE } from './steps/damage';
import { HANDOVERS } from './steps/handover';
import { LOGINS } from './steps/logins';
import { OTHERS } from './steps/others';
import { RUNS } from './steps/runs';
import { UPKEEP } from './steps/upkeep';

const STEPS = { ...RUNS, ...HANDOVERS, ...UPKEEP, ...LOGINS, ...OTHERS, ...DAMAGE } satisfies Record<string, Step>;
type StepName = keyof typeof STEPS;

/** A step that finds no occasion is skipped, so those that seldom find one weigh more. */
// prettier-ignore
const WEIGHTS: Record<StepName, number> = {
  migrate: 4, hold: 2, canary: 1, 'go-on': 6, cancel: 3, rollback: 3, 'restore-all': 2, forget: 1, sweep: 2,
  handover: 2, 'handover-export': 2, 'handover-link': 1, 'handover-accept': 1,
  repair: 14, accept: 5, 'lose-records': 1,
  login: 12, newcomer: 2, rename: 3,
  join: 4, leave: 4, grant: 4, revoke: 3, nest: 1, 'delete-user': 1, 'delete-group': 1,
  unlink: 4, 'delete-twin': 1, 'nest-in-vault': 1, 'empty-vault': 3, 'lose-name': 3, 'old-copy': 14, 'set-ahead': 4,
  recreate: 2, 'recreate-group': 4,
};

/** How a history begins. More than half of them are handed over early, since most can go wrong after that. */
const OPENINGS = {
  migrate: 3,
  hold: 4,
  canary: 1,
  'newcomer migrate': 1,
  'migrate handover': 2,
  'migrate handover-export': 3,
  'migrate handover-link': 2,
  'migrate handover-accept': 2,
  'nest migrate handover-export': 2,
  'migrate handover-export login join migrate': 1,
};

export interface Outcome {
  seed: number;
  story: string[];
  seen: string[];
  /** The places in the seed's endless row of steps at which one was played. */
  played: number[];
  failure?: { rule: string; message: string };
}

/** Plays the history of a seed, or only its steps at these places. */
export async function play(rig: Rig, seed: number, only?: number[]): Promise<Outcome> {
  const dice = new Dice(String(seed));
  const opening = dice.weighted('opening', OPENINGS).split(' ') as StepName[];
  const length = opening.length + 5 + dice.below('length', 5);
  const life = new Life(rig);
  const outcome: Outcome = { seed, story: life.story, seen: life.seen, played: [] };
  try {
    await life.begin(dice);
    for (let place = 0; only ? place <= Math.max(...only) : outcome.played.length < length; place++) {
      if (only && !only.includes(place)) continue;
      const own = dice.for(place);
      life.desk.crashAt(2 + own.below('crash', 40), () => life.tell('  crash'));
      outcome.played.push(place);
      const step: Step = STEPS[opening[place] ?? own.weighted('step', WEIGHTS)];
      if ((await step(life, own)) === false) outcome.played.pop();
    }
  } catch (error) {
    const { message, stack = message } = error as Error;
    outcome.failure = error instanceof Breach ? { rule: error.rule, message } : { rule: message, message: stack };
  }
  return outcome;
}

/** Leaves out each step without which the same rule is still broken. */
export async function shorten(rig: Rig, failed: Outcome): Promise<Outcome> {
  let shortest = failed;
  for (const place of failed.played.slice(0, -1).reverse()) {
    const others = shortest.played.filter((other) => other !== place);
    const outcome = await play(rig, failed.seed, others);
    if (outcome.failure?.rule === failed.failure?.rule) shortest = outcome;
  }
  return shortest;
}
