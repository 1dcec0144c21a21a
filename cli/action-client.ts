import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { AGENDAS, infoOf, repairTasks, validation } from '../lib/engine/run/agenda';
import { homeDirectory } from '../local/paths';
import { otherRuntimeIsUp } from '../local/runtime/presence';
import { startRuntime, type Runtime, type RuntimeOptions } from '../local/runtime/runtime';
import { isLoopback, type Environment } from './environment';
import { invoker } from './invoker';

/** The actions that a request leads to. The embedded runtime starts them while AEM works on the first batches. */
const ACTIONS_AHEAD = new Map(
  Object.entries({
    plan: AGENDAS.plan(),
    apply: AGENDAS.apply(),
    cutover: AGENDAS.cutover(),
    handover: AGENDAS.handover(),
    repair: repairTasks(),
    validate: validation('request'),
    rollback: AGENDAS.rollback([], false),
  }).map(([request, tasks]) => [request, ['control', ...tasks.flatMap((task) => infoOf(task).action ?? [])]]),
);

/** A client for the actions, on Adobe I/O Runtime or in the embedded runtime. */
export interface ActionClient {
  description: string;
  /** Set if the actions run elsewhere, so that a run goes on when this command ends. */
  isRemote?: boolean;
  /** Invokes an action and waits for its result. A failure in the result is thrown. */
  invoke<T>(action: string, params: object): Promise<T>;
  /** A time since which no action has been running, if that can be known. */
  deadSince(): Promise<number | undefined>;
  /** Waits until it is worth looking at a run again. Each look uses State's bandwidth, and a waiting run has less news. */
  nap(isWaiting?: boolean): Promise<void>;
  close(): Promise<void>;
}

export async function openActionClient({ variables, workspace }: Environment): Promise<ActionClient> {
  if (!workspace) return embeddedClient(await startEmbedded(variables), homeDirectory(variables));
  return {
    description: `the runtime at ${workspace.apihost}, namespace ${workspace.namespace}`,
    isRemote: true,
    invoke: invoker(workspace),
    deadSince: () => Promise.resolve(undefined),
    nap: () => sleep(isLoopback(workspace.apihost) ? 500 : 2_000),
    close: () => Promise.resolve(),
  };
}

/** The embedded runtime has a production workspace's State bandwidth, unless the settings ask for another. */
export function startEmbedded(variables: NodeJS.ProcessEnv, options: Partial<RuntimeOptions> = {}): Promise<Runtime> {
  const { AEM_IDENTITY_STATE_MB_PER_MINUTE: chosen = '' } = variables;
  const megabytes = chosen === '' ? '10' : chosen;
  return startRuntime({
    home: homeDirectory(variables),
    env: { ...variables, AEM_IDENTITY_STATE_MB_PER_MINUTE: megabytes },
    stateMegabytesPerMinute: Number(megabytes) > 0 ? Number(megabytes) : undefined,
    ...options,
  });
}

export function embeddedClient(runtime: Runtime, home: string): ActionClient {
  const invoke = invoker(runtime);
  const isIdle = (): Promise<boolean> => Promise.race([runtime.idle().then(() => true), nextTurn(false)]);
  return {
    description: `the embedded runtime in ${home}`,
    invoke(action, params) {
      const operation = 'operation' in params ? String(params.operation) : action;
      runtime.warmUp(ACTIONS_AHEAD.get(operation) ?? []);
      return invoke(action, params);
    },
    async deadSince() {
      const now = Date.now();
      return (await isIdle()) && !otherRuntimeIsUp(home, runtime) ? now + 1 : undefined;
    },
    async nap(isWaiting = false) {
      if (await isIdle()) await sleep(200);
      else await Promise.race([runtime.idle(), sleep(isWaiting ? 4_000 : 1_000, undefined, { ref: false })]);
    },
    close: () => runtime.stop(),
  };
}

/** @deprecated Use `ActionClient`. */
export type Link = ActionClient;
/** @deprecated Use `openActionClient`. */
export const openLink = openActionClient;
/** @deprecated Use `embeddedClient`. */
export const linkToEmbedded = embeddedClient;
