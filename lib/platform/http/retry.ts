import { setTimeout as sleep } from 'node:timers/promises';

const FIRST_DELAY_MS = 200;
const LONGEST_BACKOFF_MS = 30_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/**
 * Repeats `work` until it succeeds. After each error, `delayAfter` gives the milliseconds to wait, or undefined to give
 * up and throw that error. `attempts` is 1 after the first.
 */
export async function retry<T>(
  work: () => Promise<T>,
  delayAfter: (error: unknown, attempts: number) => number | undefined,
): Promise<T> {
  // p-retry is not used because it is no longer CommonJS. The delays of async-retry cannot follow a Retry-After.
  for (let attempts = 1; ; attempts++) {
    try {
      return await work();
    } catch (error) {
      const delayMs = delayAfter(error, attempts);
      if (delayMs === undefined) throw error;
      await sleep(delayMs);
    }
  }
}

/**
 * How long to wait after a failed try; `attempt` is 0 after the first. The backoff doubles from 200 ms to 30 s,
 * plus up to half as much in jitter. A longer `Retry-After`, in seconds or as a date, wins, up to an hour.
 */
export function retryDelayMs(attempt: number, retryAfter?: string | null): number {
  const backoff = Math.min(FIRST_DELAY_MS * 2 ** attempt, LONGEST_BACKOFF_MS);
  const asked = Math.min(askedDelayMs(retryAfter?.trim() ?? ''), LONGEST_RETRY_AFTER_MS);
  return Math.ceil(Math.max(backoff * (1 + Math.random() / 2), asked));
}

function askedDelayMs(retryAfter: string): number {
  const delay = /^\d+(\.\d+)?$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return Number.isNaN(delay) ? 0 : delay;
}
