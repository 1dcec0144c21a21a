import { Stopwatch } from '../../../local/sandbox/pods/stopwatch';

it('counts overlapping work once, failed work too, and no pause', async () => {
  jest.useFakeTimers();
  const watch = new Stopwatch();
  const after = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
  void watch.time(() => after(2_000));
  void after(1_000).then(() => watch.time(() => after(2_000)));
  void after(10_000)
    .then(() => watch.time(() => after(500).then(() => Promise.reject(new Error('refused')))))
    .catch(() => undefined);
  await jest.runAllTimersAsync();
  jest.useRealTimers();
  expect(watch.seconds).toBe(3.5);
});
