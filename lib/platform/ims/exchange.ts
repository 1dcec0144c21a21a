import { sign } from 'jsonwebtoken';
import { Failure, isFailure } from '../failure';
import { HttpFailure } from '../http/http-failure';
import { retry, retryDelayMs } from '../http/retry';
import { type HttpAnswer, send } from '../http/send';
import { parseJson } from '../text/json';
import type { JwtCredentials, OAuthCredentials } from './credentials';

export interface AccessToken {
  value: string;
  lifetimeMs: number;
}

type Account = OAuthCredentials | JwtCredentials;

// Together these keep an exchange inside the 60 s that a blocking action has.
const TRIES = 4;
const TIMEOUT_MS = 10_000;
const LONGEST_WAIT_MS = 5000;

const ASSERTION_SECONDS = 300;
const UNSTATED_LIFETIME_MS = 600_000;

/**
 * Exchanges a technical account's credentials for an access token at IMS. `@adobe/aio-lib-ims` is not used, because it
 * knows only two fixed hosts, ignores the credentials' `imsEndpoint`, and has no time-out.
 */
export function exchange(account: Account): Promise<AccessToken> {
  return retry(() => exchangeOnce(account), delayAfter);
}

async function exchangeOnce(account: Account): Promise<AccessToken> {
  const { status, headers, text } = await post(account);
  const { access_token: value, expires_in: expiresIn, error } = (parseJson(text) ?? {}) as Record<string, unknown>;
  if (status === 200 && typeof value === 'string' && /^[!-~]+$/.test(value)) {
    // The JWT exchange gives the lifetime in milliseconds. If it gave seconds, tokens would only be renewed too early.
    const lifetimeMs = Number(expiresIn) * (account.kind === 'jwt' ? 1 : 1000);
    return { value, lifetimeMs: lifetimeMs > 0 ? lifetimeMs : UNSTATED_LIFETIME_MS };
  }
  if ([400, 401, 403].includes(status)) throw rejected(account, status, error);
  const remedy = isPassing(status) ? 'try again in a few minutes' : 'check imsEndpoint in the credentials';
  const message = `IMS at ${account.imsOrigin} gave no access token (HTTP ${status}); ${remedy}.`;
  throw new HttpFailure(new Failure('failed', 'ims-unavailable', message), status, headers.get('retry-after'));
}

function delayAfter(error: unknown, attempts: number): number | undefined {
  const answer = error instanceof HttpFailure ? error : undefined;
  const mayPass = answer ? isPassing(answer.status) : isFailure(error, 'unreachable');
  const delay = retryDelayMs(attempts - 1, answer?.retryAfter);
  return mayPass && attempts < TRIES && delay <= LONGEST_WAIT_MS ? delay : undefined;
}

function post(account: Account): Promise<HttpAnswer> {
  const form = new URLSearchParams({
    client_id: account.clientId,
    client_secret: account.clientSecret,
    ...(account.kind === 'jwt'
      ? { jwt_token: signAssertion(account) }
      : { grant_type: 'client_credentials', scope: account.scopes.join(',') }),
  });
  return send(account.imsOrigin + (account.kind === 'jwt' ? '/ims/exchange/jwt' : '/ims/token/v3'), {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: form.toString(),
    timeoutMs: TIMEOUT_MS,
  });
}

function signAssertion({ imsOrigin, clientId, scopes, org, accountId, privateKey }: JwtCredentials): string {
  const ims = `https://${new URL(imsOrigin).host}`;
  const claims = scopes.map((scope) => [scope.startsWith('https://') ? scope : `${ims}/s/${scope}`, true] as const);
  return sign(Object.fromEntries(claims), privateKey, {
    algorithm: 'RS256',
    issuer: org,
    subject: accountId,
    audience: `${ims}/c/${clientId}`,
    expiresIn: ASSERTION_SECONDS,
  });
}

function isPassing(status: number): boolean {
  return status === 429 || status >= 500;
}

function rejected(account: Account, status: number, error: unknown): Failure {
  // Only IMS's short error code is repeated: free text could quote what was sent.
  const reason = typeof error === 'string' && /^[a-z]+(_[a-z]+)+$/.test(error) ? error : `HTTP ${status}`;
  const check =
    account.kind === 'jwt' ? "its certificate has not expired and this machine's clock is right" : 'it is not revoked';
  return new Failure(
    'failed',
    'credentials-rejected',
    `IMS rejected the technical account (${reason}); check in the Developer Console that ${check}, ` +
      'then download its credentials again.',
  );
}
