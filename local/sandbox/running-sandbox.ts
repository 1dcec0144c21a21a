import { Failure } from '../../lib/platform/failure';
import type { Configurations, SyncHandlerOptions } from './configuration';
import type { Directory } from './directory';
import type { SandboxFolder, SandboxState } from './folder';
import { describeSandbox, type SandboxInfo } from './info';
import { endProcesses } from './launch';
import { findPods, Pod, PodProcess } from './pod';
import { Carrier } from './pods/carrier';
import { findNetwork, type Network } from './pods/network';
import { Sync } from './pods/sync';
import { Repository } from './repository';

/**
 * A running Sling and Oak with our bundles, and a token issuer. With several pods, its methods read and write the first
 * pod.
 */
export class Sandbox extends Repository {
  readonly info: SandboxInfo;
  readonly logFile: string;
  readonly pods: Pod[];
  private readonly processes: PodProcess[];
  private readonly network?: Network;
  /**
   * A single pod has a carrier with nothing to carry. Several pods have none here if another process synchronizes them.
   */
  private readonly ownCarrier?: Carrier;

  constructor(
    private readonly folder: SandboxFolder,
    state: SandboxState,
  ) {
    const network = state.pods ? findNetwork(folder) : undefined;
    const processes = state.pods ? (network?.pods ?? findPods(folder)) : [new PodProcess(folder, state)];
    super(
      pick(processes, 1).control,
      processes.slice(1).map(({ control }) => control),
    );
    this.info = describeSandbox(folder, state);
    this.logFile = folder.logFile;
    this.pods = processes.map((process) => new Pod(process, processes));
    this.processes = processes;
    this.network = network;
    this.ownCarrier = state.pods ? network?.carrier : new Carrier(processes, { mode: 'off', delayMs: 0 }, this.logFile);
  }

  /** The packages between the pods. */
  get sync(): Sync {
    return new Sync(this.carrier, (number) => this.pod(number));
  }

  /** Pods count from 1. */
  pod(number: number): Pod {
    return pick(this.pods, number);
  }

  /**
   * Loads the first pod and copies its repository to the others, which is faster than packages. No package stays on its
   * way.
   */
  seed(directory: Directory): Promise<void> {
    return this.carrier.startOver(async () => {
      await this.load(directory);
      await pick(this.processes, 1).copyTo(this.processes.slice(1));
    });
  }

  /** The balancer sends the pod no more requests. It keeps running and syncing. */
  takeOut(number: number): void {
    if (!this.network) throw this.processes.length > 1 ? notOurs() : noBalancer();
    this.network.balancer.out.add(pick(this.processes, number));
  }

  putBack(number: number): void {
    if (!this.network) throw this.processes.length > 1 ? notOurs() : noBalancer();
    this.network.balancer.out.delete(pick(this.processes, number));
  }

  /** As at a deployment: the pod has a new Sling ID, no ledger, and the users and groups of the first other pod. */
  async replacePod(number: number): Promise<void> {
    const { carrier } = this;
    const pod = pick(this.processes, number);
    const original = this.processes.find((other) => other !== pod);
    this.network?.balancer.out.add(pod);
    await carrier.interrupt(() => pod.becomeNewInstance());
    if (original) await carrier.copy(original, pod);
    this.network?.balancer.out.delete(pod);
  }

  /** Makes every token that the issuer has handed out invalid. The tokens in `info` stay valid. */
  async expireTokens(): Promise<void> {
    for (const { control } of this.processes) await control.call('expire-tokens');
  }

  /** Replaces one OSGi configuration, or removes it, and returns once that has taken effect. */
  configure(pid: string, values: object | null): Promise<void> {
    return this.reconfigure((configurations) => configurations.set(pid, values));
  }

  setSyncHandler(options: SyncHandlerOptions): Promise<void> {
    return this.reconfigure((configurations) => configurations.setSyncHandler(options));
  }

  /** Goes back to the repository, the configuration, the sync and the balancer of the first start. */
  async reset(): Promise<void> {
    const resetPod = async (pod: PodProcess) => {
      await pod.configure(pod.readConfigurations('config-at-start'));
      await pod.control.call('reset');
    };
    await this.carrier.startOver(() => this.onEveryPod(resetPod), { resetSettings: true });
    this.network?.balancer.reset();
  }

  /** Ends the first pod's JVM without warning, keeping what was committed, and starts it with the same ports and tokens. */
  async restart({ newInstance = false }: { newInstance?: boolean } = {}): Promise<void> {
    // The commits that wait for their export are only in the JVM's memory. If the JVM has died, there are none to
    // collect.
    await this.carrier.collect().catch(() => undefined);
    await this.carrier.interrupt(() => pick(this.processes, 1).restart(newInstance));
  }

  async stop(): Promise<void> {
    await endProcesses(this.folder);
    this.folder.remove();
  }

  private get carrier(): Carrier {
    if (!this.ownCarrier) throw notOurs();
    return this.ownCarrier;
  }

  private reconfigure(change: (configurations: Configurations) => void): Promise<void> {
    const apply = () =>
      this.onEveryPod((pod) => {
        const configurations = pod.readConfigurations('config');
        change(configurations);
        return pod.configure(configurations);
      });
    return this.ownCarrier?.interrupt(apply) ?? apply();
  }

  private async onEveryPod(work: (pod: PodProcess) => Promise<void>): Promise<void> {
    await Promise.all(this.processes.map(work));
  }
}

function pick<T>(pods: T[], number: number): T {
  const pod = pods[number - 1];
  if (pod) return pod;
  const choice = pods.length > 1 ? `name one from 1 to ${pods.length}` : 'name pod 1, or start it with more';
  throw new Failure('usage', 'no-such-pod', `The sandbox has no pod ${number}; ${choice}.`);
}

function notOurs(): Failure {
  const message =
    'Another process synchronizes the pods of this sandbox; start one in this process, without `detached`.';
  return new Failure('usage', 'sandbox-input', message);
}

function noBalancer(): Failure {
  return new Failure('usage', 'sandbox-input', 'A single pod has no balancer; start the sandbox with several pods.');
}
