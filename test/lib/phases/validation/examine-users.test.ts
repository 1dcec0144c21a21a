import { Plan } from '../../../../lib/engine/plan/plan';
import { task as newTask } from '../../../../lib/engine/run/agenda';
import { firstCheckpoint } from '../../../../lib/engine/run/checkpoint';
import { startingPace } from '../../../../lib/engine/run/pacing';
import { RunStore } from '../../../../lib/engine/run/run-store';
import { examineUsers } from '../../../../lib/phases/validation/examine-users';
import { Workspace } from '../../automation/schedule/fixtures/workspace';
import { SPEC } from '../../operations/report/fixtures/stored-run';

afterEach(() => jest.useRealTimers());

it.each([
  [4, 2, [600]],
  [200, 1, [600]],
  [200, 2, [375, 225]],
  [200, 3, [250, 250, 100]],
])('examines 600 users in %d groups each, on %d pod(s), in batches of %j', async (count, podCount, expected) => {
  const records = new RunStore(new Workspace().context().store, 'run-1');
  const plan = await Plan.open(records, await Plan.create(records, SPEC));
  const groups = Array.from({ length: count }, (_, number) => `group-${number}`);
  await plan.append(
    'users',
    Array.from({ length: 600 }, (_, number) => ({ id: `user-${number}`, state: {}, groups, principals: groups })),
  );
  const run = firstCheckpoint('run-1', 'plan', [], startingPace(0));
  const aem = { findUsers: async (_, ids) => ids.map((id) => ({ id })) };
  const work: any = { task: newTask('validate-users'), size: 10_000, aem, pods: Array(podCount).fill(aem) };

  const sizes: number[] = [];
  for (let done = false; !done;) {
    const batch = await examineUsers(work, { run, plan, records }, 'all');
    sizes.push(batch.users.length);
    ({ done } = batch.finish());
  }
  expect(sizes).toEqual(expected);
});
