import fc from 'fast-check';
import { useRig } from './rig';
import { histories, Life } from './site-life/life';
import { expectProperty, countCases, isSoak, pods, seed } from './soak';

const rig = useRig({ sandbox: pods > 1 ? { pods } : undefined });
const cases = countCases(6);

test(
  `a site is verified if and only if the design's rules hold, and no command harms anyone (seed ${seed})`,
  async () => {
    const tally = { verified: 0, notVerified: 0, crashes: 0 };
    const property = fc.asyncProperty(histories, async (history) => {
      await rig.reset();
      await new Life(rig, tally).play(history);
    });
    await expectProperty(property, cases);
    if (isSoak) process.stderr.write(`${JSON.stringify(tally)}\n`);
    expect(Math.min(...Object.values(tally))).toBeGreaterThanOrEqual(Math.floor(cases / 5));
  },
  (cases + 20) * 60_000,
);
