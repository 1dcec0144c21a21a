import { createPublicKey, verify, type KeyObject } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { Failure } from '../../platform/failure';
import { send } from '../../platform/http/send';
import type { Delivery } from './delivery';

/**
 * The caller names the key, so nothing but one of Adobe's keys may be named. Adobe's reference calls the name a UUID,
 * and the deliveries that it has published have ten letters and digits.
 */
const KEY_PATH = /^\/prod\/keys\/pub-key-[\w-]{1,64}\.pem$/;
const KEY_TIMEOUT_MS = 4_000;

const keys = new LRUCache<string, KeyObject>({ max: 16, ttl: 3_600_000 });

/**
 * Whether either of the two signatures is Adobe's. That does not show whom the event is for, because all customers
 * share the keys. Throws if a key that is needed cannot be downloaded. `@adobe/aio-lib-events` is not used, because it
 * calls State for any caller, and returns a truthy value for a wrong recipient.
 */
export async function isSignedByAdobe({ headers, body }: Delivery, keysUrl: string): Promise<boolean> {
  const checks = [1, 2].map(async (number) => {
    const signature = headers[`x-adobe-digital-signature-${number}`];
    const path = headers[`x-adobe-public-key${number}-path`] ?? '';
    const key = signature && KEY_PATH.test(path) && (await fetchKey(keysUrl + path));
    return key ? verify('sha256', body, key, Buffer.from(signature, 'base64')) : false;
  });
  const results = await Promise.allSettled(checks);
  if (results.some((result) => result.status === 'fulfilled' && result.value)) return true;
  const undecided = results.find((result) => result.status === 'rejected');
  if (undecided) throw undecided.reason;
  return false;
}

/** Undefined if there is no such key. */
async function fetchKey(url: string): Promise<KeyObject | undefined> {
  const cached = keys.get(url);
  if (cached) return cached;
  const { status, text } = await send(url, { method: 'GET', timeoutMs: KEY_TIMEOUT_MS });
  if (status === 403 || status === 404) return undefined;
  if (status !== 200 || !text.includes('PUBLIC KEY-----')) {
    const cause = `${new URL(url).origin} gave no public key (HTTP ${status})`;
    throw new Failure('failed', 'key-unavailable', `${cause}; if that lasts, check AEM_IDENTITY_EVENTS_KEYS_URL.`);
  }
  const key = createPublicKey(text);
  keys.set(url, key);
  return key;
}
