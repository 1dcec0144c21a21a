// The process in which ours runs. Like the CLI's, it holds the embedded runtime and follows the run, and nothing of
// the benchmark counts towards its memory. It takes one order at a time from `OursApart`.
import { describeFailure } from '../lib/platform/failure';
import type { SandboxInfo } from '../local/sandbox/sandbox';
import { Ours } from './ours';

export type Order = { task: 'migrate'; info: SandboxInfo; aemUrl: string } | { task: 'roll-back' };

export interface Measurement {
  seconds: number;
  /** These count from the start of the process. */
  stateBytes: number;
  peakActionMegabytes: number;
  peakCliMegabytes: number;
  phaseSeconds: Record<string, number>;
  estimatedSeconds?: number;
}

export type Reply = Measurement | { failure: string };

let ours: Ours | undefined;

async function carryOut(order: Order): Promise<Measurement> {
  const started = performance.now();
  if (order.task === 'migrate') ours = await Ours.start(order, order.aemUrl);
  if (!ours) throw new Error('there is no run to roll back');
  await (order.task === 'migrate' ? ours.migrate() : ours.rollBack());
  const seconds = (performance.now() - started) / 1000;
  const { stateBytes, peakActionMegabytes } = ours.runtime.stats();
  return {
    seconds,
    stateBytes,
    peakActionMegabytes,
    peakCliMegabytes: Math.ceil(process.resourceUsage().maxRSS / 1024),
    phaseSeconds: await ours.phaseSeconds(),
    estimatedSeconds: ours.estimatedSeconds,
  };
}

process.on('message', (order: Order) => {
  void carryOut(order)
    .catch((error: unknown) => ({ failure: describeFailure(error).message }))
    .then((reply) => process.send?.(reply));
});
process.on('disconnect', () => void ours?.runtime.stop());
