import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isFailure } from '../../../lib/platform/failure';
import { printable } from '../../../lib/platform/text/printable';
import type { PodProcess } from '../pod';
import type { Exported, FailedImport, SyncMode, SyncPackage } from './packages';
import { Stopwatch } from './stopwatch';
import { type Delivery, Transit } from './transit';
import { Turns } from './turns';

const POLL_MS = 5;
const RECONNECT_MS = 200;

export interface SyncSettings {
  mode: SyncMode;
  delayMs: number;
}

/** Everything that a reset discards. */
interface Traffic {
  mode: SyncMode;
  transit: Transit;
  replayOwn: boolean;
  exportsPaused: boolean;
  afterImport?: (description: SyncPackage) => unknown;
  counts: { exported: number; packages: number; bytes: number };
  failures: FailedImport[];
  /** The errors of exports and hooks. `settled` throws the first. */
  errors: unknown[];
}

/** Takes the packages from each pod as it commits, and has the others import them, one package at a time. */
export class Carrier {
  traffic: Traffic;
  readonly busy = new Stopwatch();
  private readonly exports = new Turns();
  private readonly imports = new Turns();
  private delivering = false;
  private stopped = false;

  constructor(
    private readonly pods: PodProcess[],
    private readonly first: SyncSettings,
    private readonly logFile: string,
  ) {
    this.traffic = this.startTraffic();
    for (const pod of this.joined) void this.watch(pod);
  }

  /** Exports every commit made so far. */
  async collect(): Promise<void> {
    await this.exports.take(async () => {
      if (!this.traffic.exportsPaused) await Promise.all(this.joined.map((pod) => this.exportFrom(pod)));
    });
  }

  async settled(): Promise<void> {
    await this.collect();
    const { transit, counts, errors } = this.traffic;
    const last = counts.exported;
    this.deliverSoon();
    while (!this.stopped && transit.isCarrying(last)) await sleep(POLL_MS);
    if (errors.length > 0) throw errors.splice(0)[0];
  }

  /** Starts the deliveries, unless they are running. */
  deliverSoon(): void {
    if (!this.delivering) void this.deliverAll();
  }

  /** Does the work while nothing is exported or imported. */
  interrupt(work: () => Promise<void>): Promise<void> {
    return this.imports.take(() => this.exports.take(work));
  }

  /** Does work that makes all pods alike, so that nothing is left to send. */
  startOver(work: () => Promise<void>, { resetSettings = false } = {}): Promise<void> {
    return this.interrupt(async () => {
      await work();
      await Promise.all(this.joined.map(({ control }) => control.call('forget-commits')));
      this.traffic.transit.clear();
      if (resetSettings) this.traffic = this.startTraffic();
    });
  }

  /** Gives a pod the repository of another pod. What the replaced pod had committed is still sent. */
  copy(original: PodProcess, pod: PodProcess): Promise<void> {
    return this.interrupt(async () => {
      await this.exportFrom(pod);
      await original.copyTo([pod]);
      this.traffic.transit.follow(this.numberOf(pod), this.numberOf(original));
    });
  }

  stop(): void {
    this.stopped = true;
  }

  private get joined(): PodProcess[] {
    return this.pods.length > 1 ? this.pods : [];
  }

  private numberOf(pod: PodProcess): number {
    return this.pods.indexOf(pod) + 1;
  }

  private startTraffic(): Traffic {
    return {
      mode: this.first.mode,
      transit: new Transit(this.first.delayMs),
      replayOwn: false,
      exportsPaused: false,
      counts: { exported: 0, packages: 0, bytes: 0 },
      failures: [],
      errors: [],
    };
  }

  private async watch(pod: PodProcess): Promise<void> {
    while (!this.stopped) {
      const answer = await pod.control.call<{ committed: boolean } | undefined>('await-commit').catch(() => undefined);
      // A pod that is starting again does not answer.
      if (!answer || this.traffic.exportsPaused) await sleep(RECONNECT_MS);
      else if (answer.committed) {
        await this.exports
          .take(() => (this.traffic.exportsPaused ? Promise.resolve() : this.exportFrom(pod)))
          .catch((error: unknown) => {
            if (!isFailure(error, 'sandbox-unreachable')) this.traffic.errors.push(error);
            return sleep(RECONNECT_MS);
          });
      }
    }
  }

  private exportFrom(pod: PodProcess): Promise<void> {
    return this.busy.time(() => this.takePackages(pod));
  }

  private async takePackages(pod: PodProcess): Promise<void> {
    const { mode, transit, counts, replayOwn } = this.traffic;
    if (mode === 'off') return pod.control.call('forget-commits');
    const from = this.numberOf(pod);
    const receivers = this.pods.map((other) => this.numberOf(other)).filter((to) => replayOwn || to !== from);
    for await (const { content, ...rest } of pod.control.stream<Exported>('export', { mode })) {
      const id = new Set(rest.ids).size === 1 ? rest.ids[0] : undefined;
      const common = {
        ...rest,
        id,
        from,
        number: ++counts.exported,
        bytes: Buffer.byteLength(content ?? '', 'base64'),
      };
      const exportedAt = Date.now();
      for (const to of receivers) transit.add({ description: { ...common, to }, content, mode, exportedAt });
      this.deliverSoon();
    }
  }

  private async deliverAll(): Promise<void> {
    this.delivering = true;
    while (!this.stopped && this.traffic.transit.next()) {
      const done = await this.imports.take(() => this.importNext());
      if (done) await this.finish(done.traffic, done.delivery);
      else await sleep(POLL_MS);
    }
    this.delivering = false;
  }

  private async importNext(): Promise<{ traffic: Traffic; delivery: Delivery } | undefined> {
    const { traffic } = this;
    const next = traffic.transit.next();
    if (!next || next.due > Date.now()) return undefined;
    const { description, content, mode } = next.delivery;
    // From here on, a new `hold` rule cannot keep this package back.
    next.delivery.released ??= 0;
    traffic.counts.packages++;
    traffic.counts.bytes += description.bytes;
    try {
      const receiver = this.pods[description.to - 1];
      await this.busy.time(async () => receiver?.control.call('import', { paths: description.paths, content, mode }));
    } catch (cause) {
      if (!this.stopped) this.report({ ...description, error: (cause as Error).message });
    }
    return { traffic, delivery: next.delivery };
  }

  private async finish(traffic: Traffic, delivery: Delivery): Promise<void> {
    try {
      await traffic.afterImport?.(delivery.description);
    } catch (error) {
      traffic.errors.push(error);
    }
    traffic.transit.remove(delivery);
  }

  private report(failure: FailedImport): void {
    const { from, to, ids, error } = failure;
    this.traffic.failures.push(failure);
    const line = `*ERROR* Pod ${to} could not import the package of ${ids.join(', ')} from pod ${from}. ${error}`;
    appendFileSync(this.logFile, `${printable(line)}\n`);
  }
}
