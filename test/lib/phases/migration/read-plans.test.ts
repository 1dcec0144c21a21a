import { Plan } from '../../../../lib/engine/plan/plan';
import { readSomeBlobs } from '../../../../lib/phases/migration/read-plans';
import { Workspace } from '../../automation/schedule/fixtures/workspace';

it('reads the plans of all runs in small portions, and finds damage in any blob', async () => {
  const space = new Workspace();
  const keys: string[] = [];
  for (const runId of [await space.run('completed'), await space.run('completed')]) {
    const plan = await Plan.open(space.records(runId), (await space.latest(runId)).plan);
    for (const user of ['ann', 'bob', 'cat']) await plan.append('memberships', [{ group: 'gold', user }]);
    await space.move(runId, 'completed', { plan: await plan.save() });
    await space.site().enrol(runId, plan.spec.createdAt);
    keys.push(...plan.chunks('memberships').map(({ blob }) => `run.${runId}.blob.${blob}`));
  }
  const readAll = async () => {
    for (let portions = 1, cursor: string | undefined; ; portions++) {
      const { next, gaps } = await readSomeBlobs(space.site(), 1, cursor);
      if (next === undefined) return gaps[0]?.failure.message ?? portions;
      cursor = next;
    }
  };

  expect(await readAll()).toBe(9);
  for (const key of keys) {
    const value = space.values.get(key)!;
    space.values.set(key, `3:${value.split(':')[2]}`);
    expect(await readAll()).toContain(`${key} is damaged`);
    space.values.set(key, value);
  }
});
