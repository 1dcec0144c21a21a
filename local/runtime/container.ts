import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packageRoot } from '../paths';
import { broken, isParams, type Outcome } from './activation';
import type { Params } from './manifest';
import { MEGABYTE } from './server';
import { proxyVariables } from '../../lib/platform/http/agents';

export interface Job {
  /** The action's bundle. A container loads it once and then serves that action alone. */
  code: string;
  env: Record<string, string>;
  params: Params;
  timeoutMs: number;
  log(line: string): void;
}

type Message = 'ready' | { result: string; peakMegabytes: number };

const PROCESS_SCRIPT = join(packageRoot, 'local', 'runtime', 'container-process.js');
const NEEDED_BY_NODE = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'SSL_CERT_DIR', 'LD_LIBRARY_PATH', 'SystemRoot'];

/** A child process that runs activations of one action, within that action's memory and time. */
export class Container {
  peakMegabytes = 0;
  isAlive = true;
  /** Resolves once the process is gone. */
  readonly ended: Promise<void>;

  private child!: ChildProcess;
  private isReady = false;
  private job?: Job & { finish(outcome: Outcome): void };
  private preload?: Pick<Job, 'code' | 'env'>;
  private log?: Job['log'];
  private causeOfDeath?: string;

  constructor(
    readonly memoryMegabytes: number,
    private readonly nodePath = process.execPath,
  ) {
    this.ended = new Promise((resolve) => this.start(resolve));
  }

  /** Never rejects. A crash is returned as an outcome. */
  run(job: Job): Promise<Outcome> {
    return new Promise((resolve) => {
      const timer = setTimeout(
        () => this.kill(`The action exceeded its time limit of ${job.timeoutMs} milliseconds.`),
        job.timeoutMs,
      );
      const finish = (outcome: Outcome): void => {
        clearTimeout(timer);
        this.job = undefined;
        // The action's last lines of output arrive in the same turn of the event loop as its result.
        setImmediate(resolve, outcome);
      };
      this.job = { ...job, finish };
      this.log = (line) => job.log(line);
      this.sendJob();
    });
  }

  /** Loads an action ahead of its first activation. */
  warmUp({ code, env }: Pick<Job, 'code' | 'env'>): void {
    this.preload = { code, env };
    this.sendJob();
  }

  kill(cause = 'The action was killed.'): void {
    this.isAlive = false;
    this.causeOfDeath ??= cause;
    this.child.kill('SIGKILL');
  }

  private start(onEnd: () => void): void {
    this.child = fork(PROCESS_SCRIPT, [String(process.pid), String(this.memoryMegabytes)], {
      execPath: this.nodePath,
      // By default, V8 sizes its heap for the whole machine and collects garbage too late. Half of the memory is left
      // for Node and its buffers.
      execArgv: [`--max-old-space-size=${Math.floor(this.memoryMegabytes / 2)}`, '--max-semi-space-size=8'],
      env: { ...Object.fromEntries(NEEDED_BY_NODE.map((name) => [name, process.env[name]])), ...proxyVariables() },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    for (const input of [this.child.stdout, this.child.stderr]) {
      if (input) createInterface({ input }).on('line', (line) => this.onOutput(line));
    }
    this.child.on('message', (message: Message) => this.onMessage(message));
    this.child.on('error', (error) => (this.causeOfDeath ??= `The action's process failed: ${error.message}.`));
    this.child.on('close', (code, signal) => {
      // Ctrl-C came while Node was starting, before the process could ignore it.
      if (signal === 'SIGINT' && !this.isReady && this.isAlive) {
        this.start(onEnd);
        return;
      }
      this.isAlive = false;
      this.job?.finish(
        broken(this.causeOfDeath ?? `The action's process ended with ${signal ?? `code ${code ?? ''}`}.`),
      );
      onEnd();
    });
  }

  private sendJob(): void {
    const next: Partial<Job> | undefined = this.job ?? this.preload;
    if (this.isReady && next) this.child.send({ code: next.code, env: next.env, params: next.params });
  }

  private onMessage(message: Message): void {
    if (message === 'ready') {
      this.isReady = true;
      this.sendJob();
      return;
    }
    this.peakMegabytes = message.peakMegabytes;
    if (message.peakMegabytes > this.memoryMegabytes) this.kill(this.outOfMemory());
    else this.job?.finish(outcomeOf(message.result));
  }

  private onOutput(line: string): void {
    if (/^(Container|FATAL ERROR: .*) out of memory/.test(line)) this.kill(this.outOfMemory());
    this.log?.(line);
  }

  private outOfMemory(): string {
    this.peakMegabytes = Math.max(this.peakMegabytes, this.memoryMegabytes);
    return `The action exhausted its ${this.memoryMegabytes} MB of memory and was aborted.`;
  }
}

function outcomeOf(resultJson = 'null'): Outcome {
  const bytes = Buffer.byteLength(resultJson);
  if (bytes > MEGABYTE) return broken(`The action's result has ${bytes} bytes, and the limit is ${MEGABYTE}.`);
  const result: unknown = JSON.parse(resultJson);
  if (!isParams(result)) return broken('The action did not return an object.');
  // As on OpenWhisk, whatever is returned beside an error is lost.
  return 'error' in result
    ? { status: 'application error', result: { error: result.error } }
    : { status: 'success', result };
}
