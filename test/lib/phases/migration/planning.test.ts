import { Plan } from '../../../../lib/engine/plan/plan';
import { task } from '../../../../lib/engine/run/agenda';
import { firstCheckpoint } from '../../../../lib/engine/run/checkpoint';
import { startingPace } from '../../../../lib/engine/run/pacing';
import { RunStore } from '../../../../lib/engine/run/run-store';
import { planUsers } from '../../../../lib/phases/migration/planning';
import { Workspace } from '../../automation/schedule/fixtures/workspace';

afterEach(() => jest.useRealTimers());

it("cuts a canary's memberships into chunks of 10,000, in the order of their groups", async () => {
  const records = new RunStore(new Workspace().context().store, 'run-1');
  const spec: any = { createdAt: new Date().toISOString(), policy: { idp: 'saml-idp' }, lists: {}, limit: 250 };
  const plan = await Plan.open(records, await Plan.create(records, spec));
  const groups = Array.from({ length: 100 }, (_, number) => `group-${100 + number}`);
  await plan.append(
    'groups',
    groups.map((id) => ({ id, twin: 'absent', parents: [], holders: [] })),
  );
  const items = Array.from({ length: 300 }, (_, number) => ({
    id: `u${number}`,
    state: {},
    groups,
    principals: groups,
  }));
  const run = firstCheckpoint('run-1', 'plan', [], startingPace(0));
  const aem = { pageUsers: async () => ({ items }) };
  const site = { latestValidation: async () => undefined };

  await planUsers({ run, task: task('plan-users'), plan, records, site, aem, size: 10_000, report: jest.fn() } as any);

  expect(plan.chunks('memberships').map(({ rows }) => rows)).toEqual([10_000, 10_000, 5_000]);
  expect(run.counts.membershipsToRemove).toBe(25_000);
  expect(new Set((await plan.rows('memberships', 2)).map(({ group }) => group))).toEqual(new Set(groups.slice(80)));
});
