import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Failure } from '../../lib/platform/failure';
import type { Secrets } from './accounts';
import type { Part } from './configuration';
import type { SyncMode } from './pods/packages';

export interface SandboxState {
  /** A unique ID that is also on the JVM's command line. A process ID alone may have been reused by another process. */
  id: string;
  /** The Sling ID, if it differs from `id`. */
  instance?: string;
  /** The ID of the process that is starting the JVM, and later the ID of the JVM. */
  pid: number;
  launched: boolean;
  detached: boolean;
  without: Part[];
  provider?: boolean;
  fullSize?: boolean;
  /**
   * The number of pods, if there are several. Each pod then has its own state, and this state describes the balancer.
   */
  pods?: number;
  sync?: SyncMode;
  syncDelayMs?: number;
  /** Zero until the JVM has picked free ports. */
  aemPort: number;
  controlPort: number;
}

const STATE = 'sandbox.json';
const SECRETS = 'secrets.json';

/** The folder `<home>/sandbox`, which contains all files of one sandbox. Only its owner can read it. */
export class SandboxFolder {
  readonly home: string;
  readonly path: string;
  /** The log is beside the folder, so that it stays when the sandbox is deleted. */
  readonly logFile: string;

  /** The whole sandbox's folder, also for one of several pods. */
  readonly sharedPath: string;

  /** With `pod`, the folder of one of several pods, inside the sandbox's. */
  constructor(home: string, ...[pod]: [number?]) {
    this.home = resolve(home);
    this.sharedPath = join(this.home, 'sandbox');
    this.path = pod === undefined ? this.sharedPath : join(this.sharedPath, `pod-${pod}`);
    this.logFile = join(this.home, pod && pod > 1 ? `sandbox-pod-${pod}.log` : 'sandbox.log');
  }

  /** Where each JVM has its files. A single pod uses the sandbox's own folder. */
  podFolders(): SandboxFolder[] {
    const pods = this.readState()?.pods;
    return pods ? Array.from({ length: pods }, (_, index) => new SandboxFolder(this.home, index + 1)) : [this];
  }

  file(name: string): string {
    return join(this.path, name);
  }

  /** Creates the folder in one step, so that only one of two concurrent starts succeeds. */
  create(state: SandboxState, secrets: Secrets): boolean {
    mkdirSync(this.home, { recursive: true, mode: 0o700 });
    const draft = mkdtempSync(`${this.path}-`);
    writeFileSync(join(draft, STATE), JSON.stringify(state));
    writeFileSync(join(draft, SECRETS), JSON.stringify(secrets), { mode: 0o600 });
    try {
      renameSync(draft, this.path);
    } catch (error) {
      rmSync(draft, { recursive: true });
      if (this.isSandbox()) return false;
      const message = `${this.path} is not a sandbox's folder; move it away, or choose another AEM_IDENTITY_HOME.`;
      throw new Failure('usage', 'folder-in-the-way', message, { cause: error });
    }
    writeFileSync(this.logFile, '');
    return true;
  }

  readState(): SandboxState | undefined {
    try {
      return JSON.parse(readFileSync(this.file(STATE), 'utf8')) as SandboxState;
    } catch {
      return undefined;
    }
  }

  writeState(state: SandboxState): void {
    writeFileSync(this.file(`${STATE}.new`), JSON.stringify(state));
    renameSync(this.file(`${STATE}.new`), this.file(STATE));
  }

  readSecrets(): Secrets {
    return JSON.parse(readFileSync(this.file(SECRETS), 'utf8')) as Secrets;
  }

  /** Deletes the folder, unless it only has the same name and is not a sandbox's. */
  remove(): void {
    if (this.isSandbox()) rmSync(this.path, { recursive: true, force: true, maxRetries: 5 });
  }

  private isSandbox(): boolean {
    return existsSync(this.file(STATE)) && existsSync(this.file(SECRETS));
  }
}
