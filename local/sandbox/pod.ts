import { randomUUID } from 'node:crypto';
import { isFailure } from '../../lib/platform/failure';
import { Configurations } from './configuration';
import { Control } from './control';
import type { SandboxFolder, SandboxState } from './folder';
import { awaitExit, findToolchain, isJvmRunning, launchJvm } from './jvm';
import { awaitReady } from './readiness';
import { Repository } from './repository';
import { join } from 'node:path';

/** The JVM of one pod, once it has been ready. Its ports never change. */
export class PodProcess {
  readonly control: Control;

  constructor(
    readonly folder: SandboxFolder,
    private state: SandboxState,
  ) {
    this.control = new Control(state.controlPort, folder.readSecrets().controlKey, folder.logFile);
  }

  get instance(): string {
    return this.state.instance ?? this.state.id;
  }

  get port(): number {
    return this.state.aemPort;
  }

  readConfigurations(which: 'config' | 'config-at-start'): Configurations {
    return Configurations.read(this.folder.file(which));
  }

  async configure(configurations: Configurations): Promise<void> {
    configurations.write(this.folder.file('config'));
    await this.control.call('configure');
    await awaitReady(this.folder, this.readState());
  }

  async restart(newInstance: boolean): Promise<void> {
    const tools = await findToolchain();
    const current = this.readState();
    if (isJvmRunning(current)) {
      // The JVM ends instead of answering.
      await this.control.call('halt').catch((error: unknown) => {
        if (!isFailure(error, 'sandbox-unreachable')) throw error;
      });
      await awaitExit(current);
    }
    this.state = await launchJvm(this.folder, newInstance ? { ...current, instance: randomUUID() } : current, tools);
    await awaitReady(this.folder, this.state);
  }

  /** Takes a new Sling ID and loses the ledger, in the same JVM. */
  async becomeNewInstance(): Promise<void> {
    this.state = { ...this.readState(), instance: randomUUID() };
    this.folder.writeState(this.state);
    await this.control.call('sling-id', { id: this.instance });
    await awaitReady(this.folder, this.state);
    await this.control.call('drop-ledger');
  }

  /** Copies this pod's repository, except `/var`, to the other pods. */
  async copyTo(others: PodProcess[]): Promise<void> {
    if (others.length === 0) return;
    const file = join(this.folder.sharedPath, 'copy.json');
    await this.control.call('write-copy', { file });
    await Promise.all(others.map(({ control }) => control.call('read-copy', { file })));
  }

  private readState(): SandboxState {
    return this.folder.readState() ?? this.state;
  }
}

/** One publish pod, reached directly and not through the balancer. */
export class Pod extends Repository {
  /** Pods count from 1. */
  readonly number: number;
  readonly url: string;
  readonly logFile: string;

  constructor(
    private readonly process: PodProcess,
    all: PodProcess[],
  ) {
    super(
      process.control,
      all.filter((other) => other !== process).map(({ control }) => control),
    );
    this.number = all.indexOf(process) + 1;
    this.url = `http://127.0.0.1:${process.port}`;
    this.logFile = process.folder.logFile;
  }

  /** The Sling ID, by which a run tells one pod from another. */
  get instance(): string {
    return this.process.instance;
  }
}

/** The pods of a sandbox that has been ready. */
export function findPods(folder: SandboxFolder): PodProcess[] {
  return folder.podFolders().flatMap((podFolder) => {
    const state = podFolder.readState();
    return state ? [new PodProcess(podFolder, state)] : [];
  });
}
