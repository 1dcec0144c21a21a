import { useRig } from './rig';
import { play, shorten, type Outcome } from './site-life/history';
import { describeFailure, describeTally, tally } from './site-life/tally';
import { countCases, isSoak, lanes, pods, replayed, seed } from './soak';

/** What the quick set must come across. If a change to the steps loses one of these, choose other seeds. */
const MUST_OCCUR = [
  'handover (plain)',
  'handover (export)',
  'hand-over that linked a group',
  "hand-over that relied on somebody's nesting",
  'revocation by the IdP',
  'login (new user)',
  "grant to an IdP's user",
  "run over an IdP's user",
  'rollback after a hand-over',
  'repaired: lost',
  'repaired: unlinked',
  'verdict: not verified',
  'crash',
];

const seeds = replayed ?? Array.from({ length: countCases(12) }, (_, index) => seed + index);
const rigs = Array.from({ length: lanes }, () => useRig({ sandbox: pods > 1 || lanes > 1 ? { pods } : undefined }));
const print = (text: string) => process.stderr.write(`${text}\n`);

test(
  `every login and every verdict agrees with a statement of who should have which group (seed ${seeds[0]})`,
  async () => {
    const startedAt = Date.now();
    const outcomes: Outcome[] = [];
    const waiting = seeds.values();
    if (isSoak) print(`Playing ${seeds.length} histories on ${pods} pod(s), from seed ${seeds[0]}.`);
    await Promise.all(
      rigs.map(async (rig) => {
        for (const each of waiting) {
          const outcome = await play(rig, each);
          outcomes.push(outcome);
          if (replayed && outcome.failure) print(describeFailure(await shorten(rig, outcome)));
          else if (isSoak && outcome.failure) print(describeFailure(outcome));
          if (isSoak && outcomes.length % 25 === 0) print(`${outcomes.length} played in ${secondsSince(startedAt)} s.`);
        }
      }),
    );

    const failed = outcomes.filter(({ failure }) => failure);
    const passed = `${outcomes.length - failed.length} of ${outcomes.length} histories passed`;
    if (isSoak) {
      print(describeTally(outcomes));
      print(`${passed} on ${pods} pod(s) in ${secondsSince(startedAt)} s: seeds ${seeds[0]} to ${seeds.at(-1)}.`);
    }
    expect(failed.map((each) => (isSoak || replayed ? each.seed : describeFailure(each))).join('\n')).toBe('');
    expect(Object.keys(tally(outcomes))).toEqual(expect.arrayContaining(isSoak || replayed ? [] : MUST_OCCUR));
  },
  (seeds.length + 20) * 60_000,
);

const secondsSince = (time: number) => Math.round((Date.now() - time) / 1000);
