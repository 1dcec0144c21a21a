import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Measurement, Order, Reply } from './ours-process';

/** Ours, in a process of its own. */
export class OursApart {
  private readonly child = fork(require.resolve('./ours-process'));
  private readonly ended = once(this.child, 'exit');

  async carryOut(order: Order): Promise<Measurement> {
    this.child.send(order);
    const [reply] = (await Promise.race([
      once(this.child, 'message'),
      this.ended.then(() => [{ failure: 'The process of ours ended early; see above.' }]),
    ])) as [Reply];
    if ('failure' in reply) throw new Error(reply.failure);
    return reply;
  }

  async stop(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    await this.ended;
  }
}
