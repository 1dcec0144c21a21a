import Joi from 'joi';
import { isFailure } from '../failure';
import { HttpFailure } from '../http/http-failure';
import { retry, retryDelayMs } from '../http/retry';
import { send } from '../http/send';
import { authorization } from '../ims/authorization';
import type { Credentials } from '../ims/credentials';
import { parseJson } from '../text/json';
import { credentialsFailure, PASSING, postpone, readEnvelope, readResult, strangerFailure } from './answers';

/** Just over the minute after which AEM as a Cloud Service cuts a request itself. */
const TIMEOUT_MS = 65_000;
const ATTEMPTS = 4;
/** No new attempt starts after this long, which leaves an action time to save its checkpoint. */
const PATIENCE_MS = 90_000;

const csrfAnswer = Joi.object<{ token: string }>({
  token: Joi.string()
    .pattern(/^[!-~]+$/)
    .required(),
})
  .unknown()
  .required();

type Response = Awaited<ReturnType<typeof send>>;

export interface Answer<T> {
  result: T;
  instance: string;
  version: string;
  /** How far the pod's clock is ahead of ours. */
  clockAheadMs?: number;
}

/**
 * An authenticated connection to the bundle, through a CDN and a dispatcher. Any call may be repeated, even if it was
 * committed and its answer was lost. Reads change nothing, and the ledger returns the stored result of a repeated
 * write.
 */
export class Connection {
  private csrfToken?: string;

  /** `affinity` is the cookie that keeps requests on one publish pod. No request goes on after the time `deadline`. */
  constructor(
    readonly origin: string,
    private readonly credentials: Credentials,
    public affinity?: string,
    private readonly deadline = Infinity,
  ) {}

  /** A connection that the load balancer may give to any pod. */
  unpinned(): Connection {
    return this.pinned(undefined);
  }

  /** A connection that the load balancer gives to the pod of this cookie, while that pod is there. */
  pinned(affinity: string | undefined): Connection {
    const connection = new Connection(this.origin, this.credentials, affinity, this.deadline);
    connection.csrfToken = this.csrfToken;
    return connection;
  }

  async call<T>(route: string, request: object, schema: Joi.Schema<T>): Promise<Answer<T>> {
    // A dispatcher or a CDN may replace the body of an error. The bundle sees this field only if it comes first.
    const body = JSON.stringify({ errorsAs200: true, ...request });
    const giveUpAt = Math.min(Date.now() + PATIENCE_MS, this.deadline);
    return retry(
      () => this.callOnce(route, body, schema),
      (error, attempts) => {
        if (!isFailure(error, ...PASSING)) return undefined;
        const { status, retryAfter } = error instanceof HttpFailure ? error : {};
        const delay = retryDelayMs(attempts - 1, retryAfter);
        const allowed = status === 429 ? 2 * ATTEMPTS : ATTEMPTS;
        if (attempts < allowed && Date.now() + delay <= giveUpAt) return delay;
        if (retryAfter) throw postpone(error, delay, this.origin);
        return undefined;
      },
    );
  }

  private async callOnce<T>(route: string, body: string, schema: Joi.Schema<T>): Promise<Answer<T>> {
    const { status, headers, text } = await this.postAuthenticated(route, body);
    const envelope = readEnvelope(text);
    try {
      if (!envelope) throw strangerFailure(status, this.origin);
      const { instance, version, time } = envelope;
      return { result: readResult(envelope, schema), instance, version, clockAheadMs: time && time - Date.now() };
    } catch (error) {
      if (!isFailure(error, ...PASSING)) throw error;
      throw new HttpFailure(error, envelope?.error?.status ?? status, headers.get('retry-after'));
    }
  }

  /** Renews the access token and the CSRF token once each, in whichever order they turn out to be needed. */
  private async postAuthenticated(route: string, body: string): Promise<Response> {
    const refusals = new Set<number>();
    for (;;) {
      const response = await this.request('POST', `/bin/migration/${route}`, body);
      const { status, text } = response;
      const repeated = refusals.has(status);
      refusals.add(status);
      if (status === 401) {
        if (repeated) throw credentialsFailure(this.origin);
        await authorization(this.credentials, { refresh: true });
      } else if (status !== 403 || repeated || readEnvelope(text) || !(await this.renewCsrfToken())) {
        return response;
      }
    }
  }

  private async renewCsrfToken(): Promise<boolean> {
    const response = await this.request('GET', '/libs/granite/csrf/token.json');
    const checked = csrfAnswer.validate(parseJson(response.text));
    this.csrfToken = checked.error ? undefined : checked.value.token;
    return this.csrfToken !== undefined;
  }

  private async request(method: 'GET' | 'POST', path: string, body?: string): Promise<Response> {
    const headers: Record<string, string> = {
      authorization: await authorization(this.credentials, {}),
      accept: 'application/json',
      'content-type': 'application/json; charset=utf-8',
    };
    if (this.affinity) headers.cookie = this.affinity;
    if (this.csrfToken) headers['csrf-token'] = this.csrfToken;
    const secondsLeft = Math.max(1, Math.round((this.deadline - Date.now()) / 1000));
    const timeoutMs = Math.min(TIMEOUT_MS, secondsLeft * 1000);
    const response = await send(this.origin + path, { method, headers, body, timeoutMs });
    const cookie = response.headers.raw()['set-cookie']?.find((line) => line.startsWith('affinity='));
    this.affinity = cookie?.split(';')[0] ?? this.affinity;
    return response;
  }
}
