import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fetch from 'node-fetch';
import { Failure } from '../../lib/platform/failure';
import { ALLOW_LIST_PID, Configurations } from './configuration';
import { Control } from './control';
import type { SandboxFolder, SandboxState } from './folder';
import { isJvmRunning } from './jvm';

const PATIENCE_MS = 120_000;
/** A component that failed is sometimes activated again, so its failure must last before it counts. */
const FAILURE_PATIENCE_MS = 3000;

/** As `Status.java` answers. */
interface Status {
  aemPort: number;
  repositoryReady: boolean;
  failures: string[];
  unsatisfied: string[];
}

/** Waits until Sling serves the bundle, and returns the state with the ports that the JVM picked. */
export async function awaitReady(folder: SandboxFolder, state: SandboxState): Promise<SandboxState> {
  const { controlKey, allowed } = folder.readSecrets();
  const routes = ['/bin/sandbox/ping'];
  if (Configurations.read(folder.file('config')).get(ALLOW_LIST_PID)) routes.push('/bin/migration/ledger');

  const started = Date.now();
  let lastHealthy = started;
  for (;;) {
    if (!isJvmRunning(state)) throw notReady(folder, readLastWords(folder));
    const controlPort = readControlPort(folder);
    const control = new Control(controlPort, controlKey, folder.logFile);
    const status = controlPort ? await control.call<Status>('status').catch(() => undefined) : undefined;
    if (status?.repositoryReady && status.aemPort && (await answers(status.aemPort, routes, allowed.token))) {
      return { ...state, controlPort, aemPort: status.aemPort };
    }
    if (!status?.failures.length) lastHealthy = Date.now();
    else if (Date.now() - lastHealthy > FAILURE_PATIENCE_MS) throw notReady(folder, status.failures.join('; '));
    if (Date.now() - started > PATIENCE_MS) {
      throw notReady(folder, `after ${PATIENCE_MS / 1000} s, ${status?.unsatisfied.join(', ') ?? 'no answer'}`);
    }
    await sleep(150);
  }
}

/** Any JSON answer counts, also a refusal. Until a servlet is registered, Jetty and Sling answer in HTML. */
async function answers(port: number, routes: string[], token: string): Promise<boolean> {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  try {
    for (const route of routes) {
      const response = await fetch(`http://127.0.0.1:${port}${route}`, {
        method: 'POST',
        headers,
        body: '{}',
        timeout: 10_000,
      });
      await response.json();
    }
    return true;
  } catch {
    return false;
  }
}

function readControlPort(folder: SandboxFolder): number {
  const file = folder.file('control-port');
  return existsSync(file) ? Number(readFileSync(file, 'utf8')) : 0;
}

function readLastWords(folder: SandboxFolder): string {
  const lines = readFileSync(folder.logFile, 'utf8').trim().split('\n');
  return /^Sandbox failed: (.*?)\.?\s*$/.exec(lines.at(-1) ?? '')?.[1] ?? 'Java ended';
}

function notReady(folder: SandboxFolder, cause: string): Failure {
  return new Failure('failed', 'sandbox-not-ready', `The sandbox did not come up (${cause}); see ${folder.logFile}.`);
}
