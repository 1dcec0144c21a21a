import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { embeddedClient, startEmbedded } from '../../cli/action-client';
import { Operator, type PlanOptions } from '../../cli/operator';
import type { RunView } from '../../lib/operations/control/view';
import type { RequestKind } from '../../lib/engine/run/request';
import type { Checkpoint } from '../../lib/engine/run/checkpoint';
import { decode } from '../../lib/platform/storage/codec';
import { packageRoot } from '../../local/paths';
import type { RuntimeHooks } from '../../local/runtime/hooks';
import type { Runtime, RuntimeOptions } from '../../local/runtime/runtime';
import { startSandbox, type Sandbox, type SandboxOptions } from '../../local/sandbox/sandbox';
import { shareActionCache, workerSandbox } from './shared/worker';

export const IDP = 'saml-idp';

export interface RigOptions {
  /** With this, the test file gets a sandbox of its own. */
  sandbox?: Omit<SandboxOptions, 'home'>;
  /** Settings for the actions, over the sandbox's own. */
  env?: Record<string, string>;
}

/** A sandbox, an embedded runtime with the built actions, and an operator. */
export class Rig {
  sandbox!: Sandbox;
  runtime!: Runtime;
  operator!: Operator;
  /** The runtime's fault seams. Set them in a test; they are cleared before the next. */
  readonly hooks: RuntimeHooks = {};
  /** Where this test's runs live, and the variables that the runtime was started with. */
  home!: string;
  env!: Record<string, string>;

  private folder!: string;
  private customised = false;

  constructor(private readonly options: RigOptions = {}) {}

  async start() {
    this.folder = mkdtempSync(join(tmpdir(), 'aem-identity-test-'));
    this.home = join(this.folder, 'home');
    const { sandbox } = this.options;
    this.sandbox = await (sandbox ? startSandbox({ ...sandbox, home: this.folder }) : workerSandbox());
    shareActionCache(this.home);
    await this.restartRuntime();
    this.customised = false;
  }

  /** Starts the runtime again with other settings, on the same State, until the next reset. */
  async restartRuntime(env: Record<string, string> = {}, options: Partial<RuntimeOptions> = {}) {
    await this.runtime?.stop();
    this.env = this.settingsWith(env);
    this.runtime = await startEmbedded(this.env, { hooks: this.hooks, ...options });
    this.operator = new Operator(embeddedClient(this.runtime, this.home), 'the test');
    this.customised = true;
  }

  /** Replaces the settings that each test starts with. */
  useSettings(env: Record<string, string>) {
    this.options.env = env;
    this.redeploy();
  }

  /** Gives the actions other settings until the next reset. Their containers stay warm. */
  redeploy(env: Record<string, string> = {}) {
    this.runtime.redeploy((this.env = this.settingsWith(env)));
  }

  private settingsWith(env: Record<string, string>) {
    // Hundreds of small runs a minute would be throttled at Adobe's bandwidth; tests of that limit set their own.
    const unthrottled = { AEM_IDENTITY_STATE_MB_PER_MINUTE: '1000' };
    return { ...this.sandbox.info.env, AEM_IDENTITY_HOME: this.home, ...unthrottled, ...this.options.env, ...env };
  }

  /** An empty repository, no runs, no faults, the first settings. Containers stay warm where they can. */
  async reset() {
    for (const hook of Object.keys(this.hooks)) delete this.hooks[hook as keyof RuntimeHooks];
    this.runtime.killActivations();
    if (this.customised) await this.restartRuntime();
    else this.redeploy();
    this.customised = false;
    await this.runtime.idle();
    await this.callState('DELETE', '?matchData=*');
    await this.sandbox.reset();
  }

  async stop() {
    await this.runtime?.stop();
    if (this.options.sandbox) await this.sandbox?.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Plans, and returns when the run is at rest. */
  async plan(options: Partial<PlanOptions> = {}): Promise<RunView> {
    return this.operator.follow((await this.operator.plan({ idp: IDP, ...options })).runId);
  }

  /** Makes a request, and returns when the run is at rest. */
  async ask(kind: RequestKind, { runId }: { runId: string }, options: object = {}): Promise<RunView> {
    await this.operator.ask(kind, runId, options);
    return this.operator.follow(runId);
  }

  /** The run once no action is running, be it at rest or stalled. */
  async quiet({ runId }: { runId: string }): Promise<RunView> {
    await this.runtime.idle();
    return this.operator.status(runId);
  }

  /** Waits until a run that is at work shows something. */
  async until({ runId }: { runId: string }, shows: (run: RunView) => boolean | undefined) {
    for (let run = await this.operator.status(runId); !shows(run); run = await this.operator.status(runId)) {
      if (!run.active) throw new Error(`The run came to rest first: ${run.status}, ${run.stop?.message}`);
      await sleep(50);
    }
  }

  async latestCheckpoint(runId: string): Promise<Checkpoint> {
    const seq = decode(await this.state(`run.${runId}.head`));
    return decode(await this.state(`run.${runId}.checkpoint.${seq}`)) as Checkpoint;
  }

  /** Plans and applies. */
  async hold(options: Partial<PlanOptions> = {}): Promise<RunView> {
    return this.ask('apply', await this.plan(options));
  }

  /** Plans, applies and cuts over. */
  async migrate(options: Partial<PlanOptions> = {}): Promise<RunView> {
    return this.ask('cutover', await this.hold(options));
  }

  /** Calls State as the actions do. */
  callState(method: string, pathAndQuery: string, body?: string) {
    const { stateEndpoint, namespace, apiKey } = this.runtime;
    const headers = { authorization: `Basic ${Buffer.from(apiKey).toString('base64')}` };
    return fetch(`${stateEndpoint}/containers/${namespace}${pathAndQuery}`, { method, headers, body });
  }

  /** Reads a value from State as it is stored, after replacing it if another is given. */
  async state(key: string, replacement?: string): Promise<string> {
    if (replacement !== undefined) await this.callState('PUT', `/data/${key}`, replacement);
    return (await this.callState('GET', `/data/${key}`)).text();
  }

  async stateKeys(match: string): Promise<string[]> {
    const response = await this.callState('GET', `/data?match=${match}&countHint=1000`);
    return ((await response.json()) as { keys: string[] }).keys;
  }

  /** Posts to a route of the bundle, as the allowed account unless another token, or null, is given. */
  async post(
    route: string,
    body?: unknown,
    token: string | null = this.sandbox.info.token,
    url = this.sandbox.info.aemUrl,
  ) {
    const response = await fetch(`${url}/bin/migration/${route}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: typeof body === 'string' || body === undefined ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, text, json: text.startsWith('{') ? JSON.parse(text) : undefined };
  }

  /** Starts the built CLI in a process group of its own, on this rig's runs and settings. */
  spawnCli(args: string[], env: Record<string, string> = {}) {
    const child = spawn(process.execPath, [join(packageRoot, 'bin/run.js'), ...args], {
      cwd: this.folder,
      env: { PATH: process.env.PATH, HOME: process.env.HOME, ...this.env, AEM_IDENTITY_RUNTIME: 'embedded', ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    const ended = new Promise<number | null>((resolve) => child.on('close', resolve)).then((code) => ({
      code,
      ...output,
      json: args.includes('--json') && output.stdout ? JSON.parse(output.stdout) : undefined,
    }));
    return { child, output, ended };
  }

  cli(args: string[], env: Record<string, string> = {}) {
    return this.spawnCli(args, env).ended;
  }
}

/** One rig for a test file, reset before each test. */
export function useRig(options: RigOptions = {}): Rig {
  const rig = new Rig(options);
  beforeAll(() => rig.start());
  beforeEach(() => rig.reset());
  afterAll(() => rig.stop());
  return rig;
}
