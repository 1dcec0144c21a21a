import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { Failure } from '../failure';

export const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

// Idle connections are dropped before Apache's default of 5 s, so a request seldom meets one that is closing.
const KEPT = { keepAlive: true, timeout: 4000 };
const plainAgent = new HttpAgent(KEPT);
const secureAgent = new HttpsAgent(KEPT);
const tunnels = new Map<string, HttpAgent>();

/** The proxy that HTTPS_PROXY names, unless NO_PROXY exempts the address. This machine is always reached directly. */
export function proxyFor(target: URL): URL | undefined {
  const given = variable('HTTPS_PROXY');
  if (given === undefined || LOOPBACK.test(target.hostname) || getProxyForUrl(target.href) === '') return undefined;
  // As for curl, a proxy without a scheme speaks plain HTTP.
  const address = given.includes('://') ? given : `http://${given}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value is not quoted, since it may contain a password.
  throw new Failure('usage', 'bad-setting', "HTTPS_PROXY is not an HTTP proxy's address; give it as http://host:port.");
}

/** Through a proxy, every request goes in a tunnel, so the proxy learns only the host and the port. */
export function agentFor(target: URL, proxy: URL | undefined): HttpAgent {
  if (!proxy) return target.protocol === 'https:' ? secureAgent : plainAgent;
  const tunnel = tunnels.get(proxy.href) ?? new HttpsProxyAgent(proxy, KEPT);
  tunnels.set(proxy.href, tunnel);
  return tunnel;
}

/** The variables with which a child process takes the same routes. */
export function proxyVariables(): Record<string, string> {
  const proxy = variable('HTTPS_PROXY');
  if (proxy === undefined) return {};
  // Adobe's `openwhisk` client would send even a request to this machine to the proxy, with its key and no tunnel.
  const exempt = variable('NO_PROXY') ?? '';
  return { HTTPS_PROXY: proxy, NO_PROXY: exempt === '*' ? exempt : `127.0.0.1,${exempt}` };
}

function variable(name: string): string | undefined {
  return [process.env[name.toLowerCase()], process.env[name]].map((value) => value?.trim()).find(Boolean);
}
