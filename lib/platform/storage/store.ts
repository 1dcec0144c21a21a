import { init, type AdobeState } from '@adobe/aio-lib-state';
import { Failure, isFailure } from '../failure';
import { retry, retryDelayMs } from '../http/retry';
import { parseJson } from '../text/json';
import { withTimeout } from '../timeout';
import { decode, encode } from './codec';
import { lostRecord } from './lost-record';

/** State forgets a value after a day unless every put says otherwise. This is the most it allows. */
export const ONE_YEAR = 365 * 24 * 60 * 60;
/** The client has no time-out of its own. */
const TIMEOUT_MS = 10_000;
const ATTEMPTS = 3;
/** The bandwidth limit is counted by the minute, so a 429 is over within one. */
const THROTTLE_PATIENCE_MS = 70_000;

/** The embedded runtime's answer, with the status 409, if it cannot use one of the files in which it keeps State. */
export type FileProblem = { damagedKey: string; file: string } | { fileError: string };

/** Adobe I/O State with time-outs, retries, and errors that say what to do. */
export class Store {
  /** The bytes of values sent and received so far, which is what the bandwidth limit counts. */
  traffic = 0;

  private constructor(private readonly state: AdobeState) {}

  static async open(region: string): Promise<Store> {
    return new Store(await init({ region, logLevel: 'error' }));
  }

  /** The caller knows what kind of record it keeps under this key. */
  async get<T>(key: string): Promise<T | undefined> {
    const stored = await this.getEncoded(key);
    return stored === undefined ? undefined : (decode(stored, key) as T);
  }

  put(key: string, record: unknown, ttlSeconds?: number): Promise<void> {
    return this.putEncoded(key, encode(record), ttlSeconds);
  }

  async getEncoded(key: string): Promise<string | undefined> {
    const found = (await patiently(() => this.state.get(key))) as { value: string } | undefined;
    this.traffic += found?.value.length ?? 0;
    return found?.value;
  }

  async putEncoded(key: string, value: string, ttlSeconds = ONE_YEAR): Promise<void> {
    await patiently(() => this.state.put(key, value, { ttl: ttlSeconds }));
    this.traffic += value.length;
  }

  /** Stores a value again as it is, for another year. */
  async renew(key: string): Promise<void> {
    const value = await this.getEncoded(key);
    if (value !== undefined) await this.putEncoded(key, value);
  }

  async delete(key: string): Promise<void> {
    await patiently(() => this.state.delete(key));
  }

  async deleteAll(match: string): Promise<void> {
    await patiently(() => this.state.deleteAll({ match }));
  }

  /** Listing is eventually consistent: a new key may be missing, and a deleted one may still be there. */
  keys(match: string): Promise<string[]> {
    return patiently(async () => {
      const found = new Set<string>();
      for await (const page of this.state.list({ match })) page.keys.forEach((key) => found.add(key));
      return [...found];
    }, 3 * TIMEOUT_MS);
  }
}

function patiently<T>(operation: () => Promise<T>, timeoutMs = TIMEOUT_MS): Promise<T> {
  const startedAt = Date.now();
  return retry(
    () => callOnce(operation, timeoutMs),
    (error, attempts) => {
      const again = isFailure(error, 'state-throttled')
        ? Date.now() - startedAt < THROTTLE_PATIENCE_MS
        : isFailure(error, 'state-unavailable') && attempts < ATTEMPTS;
      return again ? retryDelayMs(Math.min(attempts, 5)) : undefined;
    },
  );
}

async function callOnce<T>(operation: () => Promise<T>, timeoutMs: number): Promise<T> {
  try {
    return await withTimeout(operation(), timeoutMs, () => {
      throw new Error('no answer');
    });
  } catch (error) {
    throw asFileFailure(error) ?? asFailure(error);
  }
}

/** The client puts the body of an answer that it does not know at the end of its message. */
function asFileFailure(error: unknown): Failure | undefined {
  const body = /status: 409 body: (\{"(?:damagedKey|fileError)".*)$/.exec(String(error))?.[1];
  const problem = parseJson(body ?? '') as FileProblem | undefined;
  if (!problem) return undefined;
  if ('damagedKey' in problem) return lostRecord(problem.damagedKey, `damaged in the file ${problem.file}`);
  const remedy = 'free some space or correct the permissions there, then repeat the command';
  return new Failure('failed', 'local-file-failed', `${problem.fileError}; ${remedy}.`);
}

/** The client's errors carry the value that was being stored, so only their code is passed on. */
function asFailure(error: unknown): Failure {
  const code = error instanceof Error && 'code' in error ? String(error.code) : 'no answer';
  const failure = (name: string, message: string): Failure => new Failure('failed', name, message);
  switch (code) {
    case 'ERROR_REQUEST_RATE_TOO_HIGH':
      return failure(
        'state-throttled',
        'State keeps answering 429; lower AEM_IDENTITY_STATE_MB_PER_MINUTE, then resume.',
      );
    case 'ERROR_BAD_CREDENTIALS':
      return failure(
        'state-full',
        'State is full or denies access (403); free space with `aem-identity forget`, then resume.',
      );
    case 'ERROR_UNAUTHORIZED':
      return failure(
        'state-denied',
        "State does not accept the action's key; deploy the actions again from manifest.yml.",
      );
    case 'ERROR_BAD_ARGUMENT':
    case 'ERROR_PAYLOAD_TOO_LARGE':
      return failure('state-refused', `State refused a record (${code}); lower AEM_IDENTITY_BATCH_SIZE, then resume.`);
    default:
      return failure('state-unavailable', `State is unavailable (${code}); nothing is lost, so resume later.`);
  }
}
