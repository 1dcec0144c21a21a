import type { ActionResult } from '../lib/operations/action';
import { Failure, isFailure } from '../lib/platform/failure';
import { HttpFailure } from '../lib/platform/http/http-failure';
import { retry } from '../lib/platform/http/retry';
import { requireSecureUrl, send, withScheme } from '../lib/platform/http/send';
import { PACKAGE } from '../lib/platform/package-name';
import { parseJson } from '../lib/platform/text/json';
import type { Workspace } from './environment';

const ATTEMPTS = 3;
/** Runtime gives up waiting for a result after 60 s, and says so. */
const TIMEOUT_MS = 75_000;
const MAX_REASON_LENGTH = 300;

/** Invokes an action and waits for its result. A failure in the result is thrown. */
export type Invoke = <T>(action: string, params: object) => Promise<T>;

/** An activation record. Runtime may leave out any of its fields. */
interface Answer {
  activationId?: unknown;
  error?: unknown;
  response?: { result?: { ok?: unknown; error?: unknown } };
}

/** Adobe's `openwhisk` client is not used, because it sends the workspace's key to a proxy without a tunnel. */
export function invoker({ apihost, namespace, apiKey }: Workspace): Invoke {
  const api = requireSecureUrl(withScheme(apihost)).href.replace(/\/+$/, '');
  const actions = `${api}/api/v1/namespaces/${encodeURIComponent(namespace)}/actions/${PACKAGE}`;
  const headers = {
    authorization: `Basic ${Buffer.from(apiKey).toString('base64')}`,
    'content-type': 'application/json; charset=utf-8',
    accept: 'application/json',
    'x-namespace-id': namespace,
  };

  async function invokeOnce(action: string, params: object): Promise<ActionResult> {
    const request = { method: 'POST', headers, body: JSON.stringify(params), timeoutMs: TIMEOUT_MS } as const;
    const { status, text } = await send(`${actions}/${action}?blocking=true`, request);
    const answer = (parseJson(text) ?? {}) as Answer;
    const result = answer.response?.result;
    if (status === 200 && result?.ok !== undefined) return result as ActionResult;
    throw new HttpFailure(new Failure('failed', 'runtime-failed', explain(apihost, action, status, answer)), status);
  }

  return async <T>(action: string, params: object): Promise<T> => {
    // Every operation can be repeated: a request carries its own ID.
    const result = await retry(() => invokeOnce(action, params), delayAfter);
    if (result.ok) return result as T;
    throw Failure.from(result.failure);
  };
}

/** Whether the network, Runtime or State may well work again in a while. */
export function mayPass(error: unknown): error is Failure {
  if (error instanceof HttpFailure) return error.status < 400 || error.status === 429 || error.status >= 500;
  return isFailure(error, 'unreachable', 'state-unavailable', 'state-throttled');
}

function delayAfter(error: unknown, attempts: number): number | undefined {
  return mayPass(error) && attempts < ATTEMPTS ? 500 * attempts : undefined;
}

function explain(apihost: string, action: string, status: number, { activationId, error, response }: Answer): string {
  const known: Partial<Record<number, string>> = {
    401: `${apihost} does not accept the workspace's key; select the workspace again with \`aio app use\`.`,
    404: `The action ${action} is not deployed in this workspace; run \`aio app deploy\`, or set AEM_IDENTITY_RUNTIME=embedded.`,
    413: 'The parameters are over 1 MB; pass long lists in a file.',
  };
  const reason = response?.result?.error ?? error;
  const why = typeof reason === 'string' ? `: ${JSON.stringify(reason.slice(0, MAX_REASON_LENGTH))}` : '';
  const log = typeof activationId === 'string' ? `the log of activation ${activationId}` : 'its log';
  const cause = `The action ${action} gave no result at ${apihost} (HTTP ${status})${why}`;
  return known[status] ?? `${cause}; see ${log}, then try again.`;
}
