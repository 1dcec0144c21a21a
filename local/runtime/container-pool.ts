import { Container } from './container';
import type { Action } from './manifest';

const KEEP_WARM_MS = 600_000;
/** How long an activation waits for a busy container of its action, before it starts another. */
export const PATIENCE_MS = {
  /** A batch queues the next one shortly before it returns. Waiting for that is faster than a cold start. */
  queued: 500,
  other: 50,
};

/** Provides the containers in which actions run. It reuses a warm container if there is one. */
export class ContainerPool {
  private readonly all = new Set<Container>();
  private readonly busy = new Map<Container, Action>();
  private readonly warm = new Map<Container, { action: Action; expiry: NodeJS.Timeout }>();
  private readonly waiting = new Set<{ action: Action; wake(): void }>();
  private spare?: Container;
  private isClosed = false;

  constructor(private readonly nodePath = process.execPath) {}

  /** Starts a Node process in advance, for the next action that has no container. */
  prepareSpare(memoryMegabytes: number): void {
    if (!this.isClosed && !this.spare?.isAlive) this.spare = this.create(memoryMegabytes);
  }

  /** Gives an action a warm container, unless it has one. `load` is called with the new container. */
  warmUp(action: Action, load: (container: Container) => void): void {
    if (this.isClosed || this.findWarm(action) || [...this.busy.values()].includes(action)) return;
    const container = this.takeCold(action.memoryMegabytes);
    load(container);
    this.takeBack(container, action);
  }

  /** Reserves a container while `work` runs. Returns undefined if the pool has closed. */
  async lend<T>(
    action: Action,
    work: (container: Container) => Promise<T>,
    patienceMs = PATIENCE_MS.other,
  ): Promise<T | undefined> {
    if (!this.findWarm(action) && [...this.busy.values()].includes(action))
      await this.awaitHandover(action, patienceMs);
    if (this.isClosed) return undefined;

    const container = this.findWarm(action) ?? this.takeCold(action.memoryMegabytes);
    this.forgetWarm(container);
    this.busy.set(container, action);
    try {
      return await work(container);
    } finally {
      this.takeBack(container, action);
    }
  }

  killBusy(): void {
    for (const container of this.busy.keys()) container.kill();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const container of this.all) container.kill('The runtime stopped.');
    await Promise.all([...this.all].map((container) => container.ended));
  }

  private takeBack(container: Container, action: Action): void {
    this.busy.delete(container);
    if (container.isAlive)
      this.warm.set(container, { action, expiry: setTimeout(() => container.kill(), KEEP_WARM_MS) });
    [...this.waiting].find((waiter) => waiter.action === action)?.wake();
  }

  private awaitHandover(action: Action, patienceMs: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiting.delete(waiter);
        resolve();
      };
      const waiter = { action, wake };
      const timer = setTimeout(wake, patienceMs);
      this.waiting.add(waiter);
    });
  }

  private findWarm(action: Action): Container | undefined {
    return [...this.warm].findLast(([container, entry]) => entry.action === action && container.isAlive)?.[0];
  }

  private forgetWarm(container: Container): void {
    clearTimeout(this.warm.get(container)?.expiry);
    this.warm.delete(container);
  }

  private takeCold(memoryMegabytes: number): Container {
    const { spare } = this;
    if (!spare?.isAlive || spare.memoryMegabytes !== memoryMegabytes) return this.create(memoryMegabytes);
    this.spare = undefined;
    return spare;
  }

  private create(memoryMegabytes: number): Container {
    const container = new Container(memoryMegabytes, this.nodePath);
    this.all.add(container);
    void container.ended.then(() => {
      this.all.delete(container);
      this.forgetWarm(container);
    });
    return container;
  }
}
