import { randomUUID } from 'node:crypto';
import { Failure } from '../../lib/platform/failure';
import { generateSecrets } from './accounts';
import { aemFeatureArtifact, readFeature, takeFromAem } from './aem-feature';
import { type ConfigurationOptions, Configurations } from './configuration';
import { SandboxFolder } from './folder';
import { findToolchain, isInUse } from './jvm';
import { awaitLaunch, endProcesses, isRunning, launch } from './launch';
import type { Pod } from './pod';
import { checkPodOptions, type PodOptions } from './pods/options';
import { awaitReady } from './readiness';
import { Sandbox } from './running-sandbox';

export type { Part } from './configuration';
export type { Directory, Dump, DumpedGroup, DumpedUser } from './directory';
export type { SandboxInfo } from './info';
export type { Pod } from './pod';
export type { FailedImport, SyncMode, SyncPackage } from './pods/packages';
export type { Sync } from './pods/sync';
export type { DumpOptions, GenerateOptions, Login, LoginOptions } from './repository';
export { Sandbox };

export interface SandboxOptions extends ConfigurationOptions, PodOptions {
  home: string;
  /** Whether the sandbox outlives this process. By default it ends when this process ends, for whatever reason. */
  detached?: boolean;
  /**
   * Fills the first pod, before the others get a copy of it. `reset` goes back to the state before this function ran.
   */
  prepare?: (pod: Pod) => Promise<void>;
  onProgress?: (line: string) => void;
}

/**
 * Starts a sandbox on an empty repository, and returns once it is ready. A home folder can have one sandbox at a time.
 */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const { home, detached = false, without = [], provider = false, prepare, onProgress } = options;
  const pods = checkPodOptions(options);
  const folder = new SandboxFolder(home);
  const [tools, secrets] = await Promise.all([findToolchain(onProgress), generateSecrets()]);
  const configurations = Configurations.compose(options, takeFromAem(readFeature(tools.locate(aemFeatureArtifact()))));

  const earlier = folder.readState();
  if (!earlier || !isInUse(earlier)) {
    // Pods can outlive a balancer that has crashed.
    if (earlier?.pods) await endProcesses(folder);
    folder.remove();
  }
  const state = {
    id: randomUUID(),
    pid: process.pid,
    launched: false,
    detached,
    without,
    provider,
    fullSize: options.fullSize,
    ...pods,
    aemPort: 0,
    controlPort: 0,
  };
  if (!folder.create(state, secrets)) {
    const message = `A sandbox is already up in ${folder.home}; end it with \`sandbox down\`, or change it with \`sandbox load\`.`;
    throw new Failure('refused', 'sandbox-already-up', message);
  }
  try {
    await launch(folder, state, { tools, configurations, prepare });
    return new Sandbox(folder, await awaitLaunch(folder));
  } catch (error) {
    await stopSandbox(home);
    throw error;
  }
}

/**
 * The sandbox that is up in this home folder, whoever started it. If it is still starting, this function waits for it.
 */
export async function attachSandbox(home: string): Promise<Sandbox> {
  const folder = new SandboxFolder(home);
  const state = folder.readState();
  if (!state || !isRunning(folder, state)) {
    const message = `No sandbox is up in ${folder.home}; start one with \`sandbox up\`, or check AEM_IDENTITY_HOME.`;
    throw new Failure('failed', 'no-sandbox', message);
  }
  if (state.pods) return new Sandbox(folder, await awaitLaunch(folder));
  return new Sandbox(folder, state.aemPort ? state : await awaitReady(folder, state));
}

/** Ends the sandbox of this home and deletes its repository. Tells whether one was running. */
export async function stopSandbox(home: string): Promise<boolean> {
  const folder = new SandboxFolder(home);
  const wasRunning = await endProcesses(folder);
  folder.remove();
  return wasRunning;
}
