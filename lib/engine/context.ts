import { isDeepStrictEqual } from 'node:util';
import { Core } from '@adobe/aio-sdk';
import openwhisk from 'openwhisk';
import { Bundle } from '../platform/aem/bundle';
import { Connection } from '../platform/aem/connection';
import { Failure } from '../platform/failure';
import { retry, retryDelayMs } from '../platform/http/retry';
import { requireSecureUrl } from '../platform/http/send';
import { parseCredentials } from '../platform/ims/credentials';
import { PACKAGE } from '../platform/package-name';
import type { Spec } from './plan/spec';
import { readSettings, type Settings } from '../platform/settings/settings';
import { Store } from '../platform/storage/store';

export { PACKAGE };

const QUEUE_ATTEMPTS = 5;
/** Runtime ends a blocking invocation after 60 s. This leaves time for a cold start and for State. */
const ANSWER_WITHIN_MS = 45_000;

export interface Log {
  info(message: string): void;
  error(error: unknown): void;
}

/** The settings and services that one invocation of an action uses. */
export interface Context {
  settings: Settings;
  /** The raw variables, for the settings that only one action reads. */
  variables: unknown;
  store: Store;
  log: Log;
  /** Invokes an action without waiting for it. */
  queue(action: string, params: object): Promise<void>;
}

const loggers = new Map<string, Log>();
/** A warm action gets the same variables at each activation, so it checks them only once. */
let lastRead: { variables: unknown; settings: Settings } | undefined;

export async function openContext(variables: unknown): Promise<Context> {
  const settings = settingsOf(variables);
  return { settings, variables, store: await Store.open(settings.stateRegion), log: logAt(settings.logLevel), queue };
}

export function connect({ aemUrl, aemCredentials }: Settings, affinity?: string, deadline = Infinity): Bundle {
  if (aemUrl === '' || aemCredentials === '') {
    const cause = `${aemUrl === '' ? 'AEM_URL' : 'AEM_CREDENTIALS'} is not set`;
    throw new Failure('usage', 'bad-setting', `${cause}; set it in .env, or try \`aem-identity sandbox up\` first.`);
  }
  requireSecureUrl(aemUrl);
  return new Bundle(new Connection(aemUrl, parseCredentials(aemCredentials), affinity, deadline));
}

/** Connects for an operation whose caller waits. If AEM does not answer, the operation fails before Runtime ends it. */
export function connectForAnswer(settings: Settings): Bundle {
  return connect(settings, undefined, Date.now() + ANSWER_WITHIN_MS);
}

export function requireSameAem(settings: Settings, runId: string, spec: Spec): void {
  if (settings.aemUrl === spec.aemUrl) return;
  const cause = `Run ${runId} was planned for ${spec.aemUrl}, but AEM_URL is ${settings.aemUrl || 'not set'}`;
  throw new Failure('usage', 'wrong-aem', `${cause}; set AEM_URL back, or plan a new run.`);
}

function settingsOf(variables: unknown): Settings {
  if (!lastRead || !isDeepStrictEqual(lastRead.variables, variables))
    lastRead = { variables, settings: readSettings(variables) };
  return lastRead.settings;
}

function logAt(level: string): Log {
  let log = loggers.get(level);
  if (!log) {
    const logger = Core.Logger(PACKAGE, { level });
    log = {
      info: (message) => logger.info(message),
      // Log only the stack. Other properties of an error can contain a request, which can contain a secret.
      error: (error) => logger.error(JSON.stringify(error instanceof Error ? error.stack : String(error))),
    };
    loggers.set(level, log);
  }
  return log;
}

async function queue(action: string, params: object): Promise<void> {
  try {
    await retry(
      () => openwhisk().actions.invoke({ name: `${PACKAGE}/${action}`, params, blocking: false }),
      (_error, attempts) => (attempts < QUEUE_ATTEMPTS ? retryDelayMs(attempts) : undefined),
    );
  } catch {
    throw new Failure('failed', 'queue-failed', `Runtime did not accept the action ${action}; resume the run.`);
  }
}
