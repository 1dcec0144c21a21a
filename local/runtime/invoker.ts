import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { withTimeout } from '../../lib/platform/timeout';
import { appendToLog } from './action-log';
import { type Activation, broken, type Outcome } from './activation';
import type { Container } from './container';
import { PATIENCE_MS, type ContainerPool } from './container-pool';
import type { RuntimeHooks } from './hooks';
import type { Action, Params } from './manifest';
import type { RuntimeAddress } from './presence';
import { MEGABYTE, Refusal } from './server';
import { unpack } from './unpack';

const MAX_IN_FLIGHT = 100;
const BLOCKING_LIMIT_MS = 60_000;
const LOG_LINES_PER_RECORD = 200;

/** Accepts invocations within Adobe's limits, runs them in containers, and remembers the latest activations. */
export class Invoker {
  activations = 0;
  peakMegabytes = 0;
  readonly records = new LRUCache<string, Activation>({
    max: 1000,
    maxSize: 16 * MEGABYTE,
    sizeCalculation: ({ response, logs }) => logs.reduce((sum, line) => sum + line.length, response.size),
  });

  private readonly inFlight = new Set<Promise<unknown>>();
  private readonly bundles = new WeakMap<Container, string>();

  constructor(
    private readonly home: string,
    private readonly address: RuntimeAddress,
    private readonly pool: ContainerPool,
    private readonly hooks: RuntimeHooks,
    private readonly onActivation: (activation: Activation) => void = () => undefined,
  ) {}

  /**
   * A blocking invocation. If the wait ends before the action does, there is no record yet, and the action continues.
   */
  async call(
    action: Action,
    params: Params,
    waitMs = Infinity,
  ): Promise<{ activationId: string; record?: Activation }> {
    const activationId = this.admit(action, params);
    const activation = this.track(this.activate(action, params, activationId));
    const record = await withTimeout(activation, Math.min(waitMs, BLOCKING_LIMIT_MS), () => undefined);
    return { activationId, record };
  }

  /** A non-blocking invocation. */
  queue(action: Action, params: Params): { activationId: string; done: Promise<void> } {
    const activationId = this.admit(action, params);
    return { activationId, done: this.track(this.deliver(action, params, activationId)) };
  }

  /** Starts an action's container while other work goes on. */
  warmUp(action: Action): void {
    this.pool.warmUp(action, (container) =>
      container.warmUp({ code: this.bundleFor(container, action), env: this.environment(action, '') }),
    );
  }

  async idle(): Promise<void> {
    while (this.inFlight.size > 0) await Promise.allSettled(this.inFlight);
  }

  private admit(action: Action, params: Params): string {
    if (action.finalInputs.some((name) => Object.hasOwn(params, name))) {
      throw new Refusal(400, 'Request defines parameters that are not allowed (e.g., reserved properties).');
    }
    if (Buffer.byteLength(JSON.stringify({ ...action.inputs, ...params })) > MEGABYTE) {
      throw new Refusal(413, "Together with the action's inputs, the parameters are larger than 1 MB.");
    }
    if (this.inFlight.size >= MAX_IN_FLIGHT) {
      throw new Refusal(429, `Too many concurrent requests in flight (allowed: ${MAX_IN_FLIGHT}).`);
    }
    return newActivationId();
  }

  private track<T>(work: Promise<T>): Promise<T> {
    const tracked = work.finally(() => this.inFlight.delete(tracked));
    this.inFlight.add(tracked);
    return tracked;
  }

  private async deliver(action: Action, params: Params, activationId: string): Promise<void> {
    const length = (await this.hooks.deliveries?.(action.name, params)) ?? 1;
    const ids = Array.from({ length }, (_, index) => (index === 0 ? activationId : newActivationId()));
    // Duplicates are meant to run at the same time.
    const patienceMs = length === 1 ? PATIENCE_MS.queued : PATIENCE_MS.other;
    await Promise.all(ids.map((id) => this.activate(action, params, id, patienceMs)));
  }

  private async activate(
    action: Action,
    params: Params,
    activationId: string,
    patienceMs?: number,
  ): Promise<Activation> {
    const start = Date.now();
    const logs: string[] = [];
    const log = (line: string): void => {
      if (logs.length < LOG_LINES_PER_RECORD) logs.push(line);
      appendToLog(this.home, `${activationId} ${action.name}: ${line}`);
    };
    const outcome = await this.pool
      .lend(action, (container) => this.runIn(container, action, params, activationId, log), patienceMs)
      .catch((error: unknown) => broken(`The action could not be started: ${(error as Error).message}.`));
    const { status, result } = outcome ?? broken('The runtime stopped.');

    const end = Date.now();
    // An action's own error may quote its parameters, so only the runtime's errors are logged.
    const cause = status === 'action developer error' ? ` ${String(result.error)}` : '';
    if (outcome)
      appendToLog(this.home, `${activationId} ${action.name} ended after ${end - start} ms: ${status}.${cause}`);
    const { namespace } = this.address;
    const record = {
      activationId,
      namespace,
      name: action.name,
      start,
      end,
      duration: end - start,
      response: { status, success: status === 'success', result, size: Buffer.byteLength(JSON.stringify(result)) },
      logs,
      annotations: [{ key: 'path', value: `${namespace}/${action.path}` }],
    };
    this.records.set(activationId, record);
    if (outcome) this.onActivation(record);
    return record;
  }

  private async runIn(
    container: Container,
    action: Action,
    params: Params,
    activationId: string,
    log: (line: string) => void,
  ): Promise<Outcome> {
    const code = this.bundleFor(container, action);
    this.activations += 1;
    const outcome = await container.run({
      code,
      env: this.environment(action, activationId),
      params: { ...action.inputs, ...params },
      timeoutMs: action.timeoutMs,
      log,
    });
    this.peakMegabytes = Math.max(this.peakMegabytes, container.peakMegabytes);
    return outcome;
  }

  private bundleFor(container: Container, action: Action): string {
    const code = this.bundles.get(container) ?? unpack(action, this.home);
    this.bundles.set(container, code);
    return code;
  }

  private environment(action: Action, activationId: string): Record<string, string> {
    const { apihost, namespace, apiKey, stateEndpoint } = this.address;
    return {
      __OW_API_HOST: apihost,
      __OW_NAMESPACE: namespace,
      __OW_ACTION_NAME: `/${namespace}/${action.path}`,
      __OW_ACTIVATION_ID: activationId,
      __OW_DEADLINE: String(Date.now() + action.timeoutMs),
      ...(action.providesApiKey && { __OW_API_KEY: apiKey }),
      AIO_STATE_ENDPOINT: stateEndpoint,
    };
  }
}

export function newActivationId(): string {
  return randomBytes(16).toString('hex');
}
