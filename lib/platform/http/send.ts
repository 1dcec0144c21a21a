import type { Agent as HttpAgent, ClientRequest } from 'node:http';
import fetch, { FetchError, type Headers } from 'node-fetch';
import { Failure } from '../failure';
import { agentFor, LOOPBACK, proxyFor } from './agents';

export { LOOPBACK };

export interface HttpRequest {
  method: 'GET' | 'POST';
  headers?: Record<string, string>;
  body?: string;
  /** Covers connecting, sending and reading the whole answer. */
  timeoutMs: number;
}

export interface HttpAnswer {
  status: number;
  headers: Headers;
  text: string;
}

const MAX_ANSWER_MEGABYTES = 64;

const CUT = 'the connection was cut';
const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: CUT,
  EPIPE: CUT,
  ERR_STREAM_PREMATURE_CLOSE: CUT,
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
};

const UNTRUSTED = /^(UNABLE_TO_(VERIFY_LEAF_SIGNATURE|GET_ISSUER_CERT)|(DEPTH_ZERO_)?SELF_SIGNED_CERT)/;

/** Sends one request and reads the answer, whatever its status. It neither retries nor follows redirects. */
export async function send(url: string, { method, headers, body, timeoutMs }: HttpRequest): Promise<HttpAnswer> {
  const target = requireSecureUrl(url);
  const proxy = proxyFor(target);
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(`no full answer came within ${timeoutMs / 1000} s`), timeoutMs);
  try {
    const response = await fetch(target.href, {
      method,
      headers,
      body,
      agent: watched(agentFor(target, proxy), (cause) => control.abort(cause)),
      redirect: 'manual',
      size: MAX_ANSWER_MEGABYTES * 1024 * 1024,
      signal: control.signal,
    });
    return { status: response.status, headers: response.headers, text: await response.text() };
  } catch (error) {
    const { aborted } = control.signal;
    control.abort();
    throw aborted ? unreachable(target, proxy, String(control.signal.reason)) : describe(target, proxy, error);
  } finally {
    clearTimeout(timer);
  }
}

/** Adobe gives some addresses as a bare host, which means HTTPS. */
export function withScheme(address: string): string {
  return address.includes('://') ? address : `https://${address}`;
}

/** Parses an address that credentials may be sent to: HTTPS, or plain HTTP to this machine. */
export function requireSecureUrl(url: string): URL {
  const target = URL.canParse(url) ? new URL(url) : undefined;
  if (target?.protocol !== 'https:' && target?.protocol !== 'http:') {
    throw new Failure('usage', 'invalid-address', 'The address is not a web address; give it as https://host.');
  }
  if (target.username !== '' || target.password !== '') {
    throw new Failure(
      'usage',
      'invalid-address',
      `The address of ${target.origin} contains a user name or password; give those as credentials instead.`,
    );
  }
  if (target.protocol === 'http:' && !LOOPBACK.test(target.hostname)) {
    throw new Failure(
      'usage',
      'insecure-address',
      `${target.origin} would carry credentials unencrypted; use https, since plain http is for localhost only.`,
    );
  }
  return target;
}

/** Reports the faults that node-fetch 2 misses. Only the agent gets to see its request. */
function watched(agent: HttpAgent, onFault: (cause: string) => void): HttpAgent {
  const pool = agent as HttpAgent & { addRequest(request: ClientRequest, options: unknown): void };
  return Object.assign(Object.create(pool) as HttpAgent, {
    addRequest(request: ClientRequest, options: unknown) {
      // node-fetch would wait for ever when an answer with a Content-Length is cut.
      request.once('response', (response) => response.once('error', () => onFault(CUT)));
      // node-fetch would take a proxy's refusal for the server's answer.
      request.once('proxyConnect', ({ statusCode }: { statusCode: number }) => {
        if (statusCode !== 200) onFault(`the proxy answered with HTTP ${statusCode}`);
      });
      pool.addRequest(request, options);
    },
  });
}

// node-fetch quotes whole URLs and header values in its messages, so only the error's code is passed on.
function describe(target: URL, proxy: URL | undefined, error: unknown): Failure {
  if (error instanceof FetchError && error.type === 'max-size') {
    return new Failure(
      'failed',
      'answer-too-large',
      `${target.origin} answered with more than ${MAX_ANSWER_MEGABYTES} MB; check the address, or ask for less at once.`,
    );
  }
  const { code } = error as { code?: string };
  if (code !== undefined && UNTRUSTED.test(code)) {
    const cause = `The certificate of ${target.origin} is not signed by an authority that Node trusts (${code})`;
    const remedy = "if your network inspects TLS, set NODE_EXTRA_CA_CERTS in the shell to your company's CA file";
    return new Failure('failed', 'unreachable', `${cause}; ${remedy}.`);
  }
  return unreachable(target, proxy, code === undefined ? 'the request could not be sent' : (CAUSES[code] ?? code));
}

function unreachable(target: URL, proxy: URL | undefined, cause: string): Failure {
  const message = proxy
    ? `Could not reach ${target.origin} through the proxy ${proxy.host} (${cause}); check HTTPS_PROXY with its user and password, and NO_PROXY.`
    : `Could not reach ${target.origin} (${cause}); check the address and the network, and that the server is up.`;
  return new Failure('failed', 'unreachable', message);
}
