import { Plan } from '../../../../lib/engine/plan/plan';
import { task as newTask } from '../../../../lib/engine/run/agenda';
import { firstCheckpoint } from '../../../../lib/engine/run/checkpoint';
import { startingPace } from '../../../../lib/engine/run/pacing';
import { RunStore } from '../../../../lib/engine/run/run-store';
import { awaitPods } from '../../../../lib/phases/delivery/deliveries';
import { Failure } from '../../../../lib/platform/failure';
import { Workspace } from '../../automation/schedule/fixtures/workspace';

jest.mock('node:timers/promises', () => ({ setTimeout: async (ms) => jest.setSystemTime(Date.now() + ms) }));

const GROUPS = Array.from({ length: 100 }, (_, number) => String(number));

afterEach(() => jest.useRealTimers());

/** Waits for 100 twins. Each pod is a function from a twin's number to the millisecond at which it arrives. */
async function awaitTwins(arrivals: ((twin: number) => number)[], { isFlaky = false } = {}) {
  const { store, settings } = new Workspace().context();
  const records = new RunStore(store, 'run-1');
  const plan = await Plan.open(records, await Plan.create(records, { lists: {}, policy: { idp: 'idp' } } as any));
  await plan.append(
    'groups',
    GROUPS.map((id) => ({ id, twin: 'absent', parents: [], holders: [] })),
  );
  const run = firstCheckpoint('run-1', 'plan', [], startingPace(0));
  run.reach['create-twins'] = { chunk: 1, row: 0 };
  run.pods = { known: [], foundAt: 0, onTheWay: [{ route: 'create-twins', chunk: 0, writer: 'gone' }] };

  // From here on, only the pauses move the clock.
  const start = Date.now();
  jest.useFakeTimers({ now: start, doNotFake: ['nextTick', 'setImmediate'] });
  let checks = 0;
  const pods = arrivals.map((arrivalOf, number) => ({
    pod: `pod-${number}`,
    async checkExpectations(_policy, items) {
      if (items.length === 1 && isFlaky) throw new Failure('failed', 'unreachable', 'No answer.');
      if (items.length > 1 && number === 0) checks++;
      return items.map(({ groups: [group] }) => Date.now() - start >= arrivalOf(Number(group)));
    },
  }));
  const task = newTask('await-pods', { started: { at: start, chunk: 0, row: 0 } });
  const work: any = { run, task, plan, pods, settings: { ...settings, usesMarkers: false } };
  while (!(await awaitPods(work)).done) jest.setSystemTime(run.pace.wait!.until);
  return { ms: Date.now() - start, checks, run };
}

it('goes on within a quarter of a second after the slowest pod has the batch', async () => {
  const { ms, run } = await awaitTwins([() => 2_000, () => 30_000]);
  expect(ms).toBeGreaterThanOrEqual(30_000);
  expect(ms).toBeLessThanOrEqual(30_250);
  expect(run.pods!.onTheWay).toEqual([]);
});

it('checks the whole batch ever more seldom while its writes trickle in', async () => {
  const { ms, checks } = await awaitTwins([(twin) => 300 * (twin + 1)]);
  expect(ms).toBeLessThanOrEqual(30_250);
  expect(checks).toBeLessThan(25);
});

it('goes on waiting if the last write comes before the others', async () => {
  expect((await awaitTwins([(twin) => (twin === 99 ? 3_000 : 20_000)])).ms).toBeGreaterThanOrEqual(20_000);
});

it('only waits longer if a pod fails to answer about the last write', async () => {
  const { ms } = await awaitTwins([() => 30_000], { isFlaky: true });
  expect(ms).toBeGreaterThanOrEqual(30_000);
  expect(ms).toBeLessThanOrEqual(35_000);
});
