import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Failure } from '../../lib/platform/failure';
import { packageRoot } from '../paths';
import { appendToLog } from './action-log';
import { ContainerPool } from './container-pool';
import type { RuntimeHooks } from './hooks';
import { Invoker } from './invoker';
import { type Manifest, readManifest, type Trigger } from './manifest';
import { fire } from './openwhisk-api';
import { announce, otherRuntimeIsUp, type RuntimeAddress } from './presence';
import { privateDirectory } from './private-files';
import { route, type Services } from './routes';
import { MEGABYTE, serve } from './server';
import { StateApi } from './state-api';
import { StateFiles } from './state-files';
import { Bandwidth, Capacity } from './state-quota';
import type { Activation } from './activation';

export interface RuntimeOptions {
  /** The folder for State, the log and the cache. Several runtimes may share it. */
  home: string;
  /** The source of the manifest's `$VARIABLES`. */
  env: NodeJS.ProcessEnv;
  /** Makes this a permanent runtime, which fires alarms and publishes its address and key in the home. */
  alarms?: boolean;
  /** State's bandwidth. The default is 10, as in a production workspace. */
  stateMegabytesPerMinute?: number;
  /** State's size. The default is 1 GB, as in a production workspace. */
  stateCapacityBytes?: number;
  /** The default is a free port. */
  port?: number;
  /** Where `manifest.yml` and `dist/` are; this package by default. */
  appRoot?: string;
  /** The Node program that runs the actions; the one of this process by default. */
  nodePath?: string;
  /** Is called with each activation that has ended. */
  onActivation?: (activation: Activation) => void;
  hooks?: RuntimeHooks;
}

export interface Runtime extends RuntimeAddress {
  /** The bytes read from and written to State, the largest RSS of any action, and the number of activations started. */
  stats(): { stateBytes: number; peakActionMegabytes: number; activations: number };
  /** Resolves when nothing is running or queued. */
  idle(): Promise<void>;
  /** Fires a trigger of the manifest, and resolves when the actions of its rules have ended. */
  fire(trigger: string): Promise<void>;
  /** Starts the containers of these actions now, so that their first activations need not wait for a cold start. */
  warmUp(actions: string[]): void;
  /** Gives the actions new values for the manifest's `$VARIABLES`, from their next activation on. */
  redeploy(env: NodeJS.ProcessEnv): void;
  /** Sends SIGKILL to every container that is running an activation. */
  killActivations(): void;
  /** Stops at once, killing whatever runs. */
  stop(): Promise<void>;
}

const NAMESPACE = 'embedded';

/** Starts a stand-in for Adobe I/O Runtime and State on loopback, which runs the built actions. */
export async function startRuntime(options: RuntimeOptions): Promise<Runtime> {
  const { alarms = false, hooks = {}, stateMegabytesPerMinute = 10, stateCapacityBytes = 1024 * MEGABYTE } = options;
  const home = resolve(options.home);
  const appRoot = options.appRoot ?? packageRoot;
  const manifest = requireBuilt(readManifest(appRoot, options.env));
  const files = new StateFiles(inHome(home, () => privateDirectory(home, 'state')));
  const bandwidth = new Bandwidth(stateMegabytesPerMinute * MEGABYTE);
  const state = new StateApi(files, bandwidth, new Capacity(files, stateCapacityBytes), hooks);

  const server = await serve(options.port ?? 0, (call) => route(call, services));
  const address = addressOf(server.origin, manifest);
  const pool = new ContainerPool(options.nodePath);
  const invoker = new Invoker(home, address, pool, hooks, options.onActivation);
  const services: Services = { address, manifest, invoker, state };

  let withdraw: () => void;
  try {
    withdraw = inHome(home, () => announce(home, address, alarms));
    if (manifest.actions[0]) pool.prepareSpare(manifest.actions[0].memoryMegabytes);
    if (!otherRuntimeIsUp(home, address)) inHome(home, () => files.sweep());
  } catch (error) {
    await Promise.all([server.close(), pool.close()]);
    throw error;
  }

  const timers = alarms ? manifest.triggers.flatMap((trigger) => setAlarm(trigger, invoker, home)) : [];
  let stopping: Promise<void> | undefined;
  let onStopped: () => void;
  const stopped = new Promise<void>((resolveStopped) => (onStopped = resolveStopped));
  const stop = async (): Promise<void> => {
    timers.forEach(clearInterval);
    await Promise.all([pool.close(), server.close()]);
    withdraw();
    onStopped();
  };

  return {
    ...address,
    stats: () => ({
      stateBytes: bandwidth.totalBytes,
      peakActionMegabytes: invoker.peakMegabytes,
      activations: invoker.activations,
    }),
    idle: () => Promise.race([invoker.idle(), stopped]),
    fire: async (name) => fire(findTrigger(manifest, name), {}, invoker),
    warmUp: (names) =>
      manifest.actions.filter(({ name }) => names.includes(name)).forEach((action) => invoker.warmUp(action)),
    redeploy: (env) => takeInputs(manifest, readManifest(appRoot, env)),
    killActivations: () => pool.killBusy(),
    stop: () => (stopping ??= stop()),
  };
}

function addressOf(origin: string, manifest: Manifest): RuntimeAddress {
  const webAction = manifest.actions.find((action) => action.isRawWeb);
  return {
    apihost: origin,
    namespace: NAMESPACE,
    apiKey: `${randomUUID()}:${randomBytes(32).toString('hex')}`,
    stateEndpoint: origin,
    webhookUrl: `${origin}/api/v1/web/${NAMESPACE}/${webAction?.path ?? ''}`,
  };
}

/** The actions stay the same objects, so they keep their warm containers. */
function takeInputs(running: Manifest, changed: Manifest): void {
  for (const action of running.actions) {
    action.inputs = changed.actions.find(({ name }) => name === action.name)?.inputs ?? action.inputs;
  }
}

function setAlarm(trigger: Trigger, invoker: Invoker, home: string): NodeJS.Timeout[] {
  if (trigger.everyMinutes === undefined) return [];
  const ring = (): void => {
    try {
      void fire(trigger, {}, invoker);
    } catch (refusal) {
      appendToLog(home, `${trigger.name} was not fired: ${(refusal as Error).message}`);
    }
  };
  return [setInterval(ring, trigger.everyMinutes * 60_000)];
}

function findTrigger({ triggers }: Manifest, name: string): Trigger {
  const trigger = triggers.find((candidate) => candidate.name === name);
  if (trigger) return trigger;
  const names = triggers.map((candidate) => candidate.name).join(', ');
  throw new Failure('usage', 'unknown-trigger', `The manifest has no trigger ${name}; use one of ${names}.`);
}

function requireBuilt(manifest: Manifest): Manifest {
  const missing = manifest.actions.find((action) => !existsSync(action.zip));
  if (!missing) return manifest;
  throw new Failure(
    'failed',
    'actions-not-built',
    `The action ${missing.name} is not built; run node scripts/build-actions.js in ${packageRoot}.`,
  );
}

function inHome<T>(home: string, write: () => T): T {
  try {
    return write();
  } catch (cause) {
    const { code = 'unknown cause' } = cause as NodeJS.ErrnoException;
    const message = `Cannot write to ${home} (${code}); set AEM_IDENTITY_HOME to a folder that you can write to.`;
    throw new Failure('failed', 'home-not-writable', message, { cause });
  }
}
