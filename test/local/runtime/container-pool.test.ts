import { ContainerPool, PATIENCE_MS } from '../../../local/runtime/container-pool';
import type { Action } from '../../../local/runtime/manifest';

jest.mock('../../../local/runtime/container', () => ({
  Container: class {
    isAlive = true;
    ended = new Promise(() => undefined);
  },
}));

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

it.each([
  ['a queued activation waits for a container that is about to be free', PATIENCE_MS.queued, 400, true],
  ['a queued activation takes another container if the wait is too long', PATIENCE_MS.queued, 600, false],
  ['any other activation hardly waits', undefined, 100, false],
])('%s', async (_title, patienceMs, busyMs, isSame) => {
  const [pool, action] = [new ContainerPool(), { memoryMegabytes: 256 } as Action];
  const first = pool.lend(action, (container) => new Promise((resolve) => setTimeout(resolve, busyMs, container)));
  const second = pool.lend(action, (container) => Promise.resolve(container), patienceMs);
  await jest.advanceTimersByTimeAsync(busyMs);
  expect((await first) === (await second)).toBe(isSame);
});
