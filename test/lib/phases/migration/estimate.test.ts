import { estimate } from '../../../../lib/phases/migration/estimate';
import type { Plan } from '../../../../lib/engine/plan/plan';
import { firstCheckpoint } from '../../../../lib/engine/run/checkpoint';
import { startingPace } from '../../../../lib/engine/run/pacing';
import { readSettings } from '../../../../lib/platform/settings/settings';

const planOf = (rows: number, bytes: number) =>
  ({ chunks: () => [{ rows, bytes }], count: () => rows }) as unknown as Plan;
const planned = (maxRate = 0) => ({ ...firstCheckpoint('run-1', 'plan', [], startingPace(maxRate)), busyMs: 1_000 });

it('takes the longest of what AEM, the bandwidth of State and the maximum rate allow', () => {
  const seconds = (plan: Plan, maxRate?: number) => estimate(planned(maxRate), plan, readSettings({})).seconds;
  expect(seconds(planOf(100, 1_000))).toBeLessThan(10);
  expect(seconds(planOf(100, 2e6))).toBeGreaterThan(5 * 60);
  expect(seconds(planOf(100, 1_000), 1)).toBe(500);
});

it("refuses a run that cannot fit in the workspace's State", () => {
  const large = planOf(1e6, 80e6);
  expect(() => estimate(planned(), large, readSettings({}))).toThrow(/more than State can store/);
  expect(
    estimate(planned(), large, readSettings({ AEM_IDENTITY_STATE_MB_PER_MINUTE: '10' })).stateBytes,
  ).toBeGreaterThan(400e6);
  expect(() => estimate(planned(), planOf(1e6, 1e6), readSettings({ AEM_IDENTITY_BATCH_SIZE: '10' }))).toThrow(
    /BATCH_SIZE/,
  );
});
