import { Failure } from '../../../lib/platform/failure';
import type { Pod } from '../pod';
import type { Carrier } from './carrier';
import { checkDelay, checkMode } from './options';
import type { FailedImport, SyncMode, SyncPackage } from './packages';

/** The ways in which a test can control the packages between the pods. */
export class Sync {
  constructor(
    private readonly carrier: Carrier,
    private readonly pod: (number: number) => Pod,
  ) {}

  /** Since the start or the last reset: the packages `exported`, and the `packages` and `bytes` that pods were given. */
  get counts(): { exported: number; packages: number; bytes: number } {
    return { ...this.carrier.traffic.counts };
  }

  /** Since the start: for how long some pod has been exporting or importing. */
  get busySeconds(): number {
    return this.carrier.busy.seconds;
  }

  /** The packages that a pod could not import. They are not sent again. */
  get failures(): FailedImport[] {
    return [...this.carrier.traffic.failures];
  }

  /** Sets the mode for what is exported from now on. A commit that is made while the mode is `off` is never sent. */
  setMode(mode: SyncMode): void {
    this.carrier.traffic.mode = checkMode(mode);
  }

  /** Each package arrives this long after its export. */
  delay(ms: number): void {
    this.carrier.traffic.transit.delayMs = checkDelay(ms);
  }

  /** Adds a random delay for each package and pod, which follows from the seed and the package's number. */
  shuffle({ seed, maxDelayMs }: { seed: number; maxDelayMs: number }): void {
    this.carrier.traffic.transit.shuffle = { seed, maxDelayMs: checkDelay(maxDelayMs) };
  }

  /** Makes the matching packages wait, also those that are on their way. It replaces an earlier rule. */
  hold(matches: (description: SyncPackage) => boolean = () => true): void {
    this.carrier.traffic.transit.hold(matches);
    this.carrier.deliverSoon();
  }

  /** The packages that are kept back, in the order of their export. After `settled`, the list covers every commit. */
  held(): SyncPackage[] {
    return this.carrier.traffic.transit.held();
  }

  /**
   * Of the packages that are kept back, delivers those that `pick` returns, in that order, and waits for them. Later
   * packages are still kept back.
   */
  async release(pick: (held: SyncPackage[]) => SyncPackage[] = (held) => held): Promise<void> {
    await this.carrier.collect();
    for (const description of pick(this.held())) {
      if (!this.carrier.traffic.transit.release(description)) {
        const message = `Package ${description.number} is not held for pod ${description.to}; pick each from the list once.`;
        throw new Failure('usage', 'sandbox-input', message);
      }
    }
    await this.settled();
  }

  /** Ends `hold` and `pauseExports`, and waits until everything has arrived. */
  async resume(): Promise<void> {
    this.carrier.traffic.exportsPaused = false;
    this.carrier.traffic.transit.hold();
    await this.settled();
  }

  /** Stops exporting commits. Their packages then contain the state at the end of the pause. */
  pauseExports(paused = true): void {
    this.carrier.traffic.exportsPaused = paused;
  }

  /** Whether a pod also imports its own packages. */
  replayOwn(replay: boolean): void {
    this.carrier.traffic.replayOwn = replay;
  }

  /**
   * Waits until every commit so far is exported, and imported unless `hold` keeps it back. Throws any error of the
   * hook.
   */
  settled(): Promise<void> {
    return this.carrier.settled();
  }

  /**
   * Sets the hook that runs after each import, and replaces an earlier one. No other package is imported until the hook
   * has ended, so the hook must not wait for a package.
   */
  afterEachImport(hook?: (pod: Pod, description: SyncPackage) => unknown): void {
    this.carrier.traffic.afterImport = hook && ((description) => hook(this.pod(description.to), description));
  }
}
