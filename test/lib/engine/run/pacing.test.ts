import { adjustPace, batchSize, startingPace } from '../../../../lib/engine/run/pacing';

const LIMITS = { batchSize: 5_000, stateMegabytesPerMinute: 2 };
const NOW = 1e12;
const batch = (items: number, ms: number, stateBytes = 0) => ({
  phase: 'convert-users' as const,
  items,
  ms,
  stateBytes,
});

it('grows batches while AEM is quick, up to the limit, and shrinks them when it is slow', () => {
  const pace = startingPace(0);
  expect(batchSize(pace, 'convert-users', LIMITS)).toBe(1_000);
  adjustPace(pace, batch(1_000, 100), LIMITS, NOW);
  expect([batchSize(pace, 'convert-users', LIMITS), pace.wait]).toEqual([5_000, undefined]);
  adjustPace(pace, batch(2_000, 16_000), LIMITS, NOW);
  expect(batchSize(pace, 'convert-users', LIMITS)).toBe(500);
  expect(batchSize(pace, 'remove-members', LIMITS)).toBe(1_000);
});

it('begins a phase that only reads with the largest batch that the limit and the rate allow', () => {
  expect(batchSize(startingPace(0), 'validate-users', LIMITS)).toBe(5_000);
  expect(batchSize(startingPace(50), 'plan-users', LIMITS)).toBe(100);
  expect(batchSize(startingPace(0), 'repair-users', LIMITS)).toBe(1_000);
});

it('keeps its size after a batch that took a little long, and after the short remainder of a chunk', () => {
  const pace = startingPace(0);
  const sizes = [batch(1_000, 500), batch(5_000, 4_500), batch(60, 400), batch(5_000, 8_000)].map((measured) => {
    adjustPace(pace, measured, LIMITS, NOW);
    return batchSize(pace, 'convert-users', LIMITS);
  });
  expect(sizes).toEqual([5_000, 5_000, 5_000, 2_500]);
});

it('backs off when AEM slows down, until the new speed has become normal', () => {
  const pace = startingPace(0);
  adjustPace(pace, batch(1_000, 1_000), LIMITS, NOW);
  adjustPace(pace, batch(1_000, 4_000), LIMITS, NOW);
  expect(pace.wait).toEqual({ reason: 'aem-slow', until: NOW + 4_000 });
  for (let round = 1; round <= 5; round++) adjustPace(pace, batch(1_000, 4_000), LIMITS, NOW + round * 10_000);
  expect(pace.wait).toBeUndefined();
});

it('keeps to a maximum rate with small batches and waits', () => {
  const pace = startingPace(50);
  expect(batchSize(pace, 'convert-users', LIMITS)).toBe(100);
  adjustPace(pace, batch(100, 500), LIMITS, NOW);
  expect(pace.wait).toEqual({ reason: 'max-rate', until: NOW + 1_500 });
});

it("stays under State's bandwidth in every minute, and uses most of it", () => {
  const pace = startingPace(0);
  const sent: number[] = [];
  for (let now = NOW; sent.length < 200; now = Math.max(now + 100, pace.wait?.until ?? 0)) {
    sent.push(now);
    adjustPace(pace, batch(5_000, 100, 80_000), LIMITS, now + 100);
  }
  const perMinute = sent.map((start) => sent.filter((at) => at >= start && at < start + 60_000).length * 80_000);
  expect(Math.max(...perMinute)).toBeLessThanOrEqual(2e6);
  expect(perMinute[100]).toBeGreaterThan(1.3e6);
  expect(pace.wait?.reason).toBe('state-bandwidth');
});
