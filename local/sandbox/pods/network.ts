import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../paths';
import type { SandboxFolder, SandboxState } from '../folder';
import { marker } from '../jvm';
import type { PodProcess } from '../pod';
import { Balancer } from './balancer';
import { Carrier } from './carrier';

/**
 * The balancer and the synchronization of several pods. They run in the process that started the pods, or in a separate
 * process if the sandbox is detached.
 */
export interface Network {
  pods: PodProcess[];
  balancer: Balancer;
  carrier: Carrier;
}

/** The networks of this process, by the sandbox's folder. */
const networks = new Map<string, Network>();

/** Starts the sync and the balancer in this process. Once the state has the balancer's port, the sandbox is ready. */
export async function openNetwork(folder: SandboxFolder, state: SandboxState, pods: PodProcess[]): Promise<void> {
  const carrier = new Carrier(pods, { mode: state.sync ?? 'keep', delayMs: state.syncDelayMs ?? 0 }, folder.logFile);
  const balancer = new Balancer(pods);
  networks.set(folder.path, { pods, balancer, carrier });
  folder.writeState({ ...state, aemPort: await balancer.listen() });
}

/** Starts `network-process.ts`, which does the same and outlives this process. */
export async function launchNetwork(folder: SandboxFolder, state: SandboxState): Promise<void> {
  const script = join(packageRoot, 'build', 'local', 'sandbox', 'pods', 'network-process.js');
  const log = openSync(folder.logFile, 'a');
  const child = spawn(process.execPath, [script, folder.home, marker(state)], {
    cwd: folder.path,
    detached: true,
    stdio: ['pipe', log, log],
    windowsHide: true,
  });
  closeSync(log);
  folder.writeState({ ...state, pid: child.pid ?? state.pid, launched: true });
  await once(child, 'spawn');
  // The child waits for the end of its input, so that the two processes never write the state at once.
  child.stdin?.end();
  child.unref();
}

export function findNetwork(folder: SandboxFolder): Network | undefined {
  return networks.get(folder.path);
}

export function closeNetwork(folder: SandboxFolder): void {
  const network = networks.get(folder.path);
  networks.delete(folder.path);
  network?.carrier.stop();
  network?.balancer.close();
}
