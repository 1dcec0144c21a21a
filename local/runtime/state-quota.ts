import { Refusal } from './server';
import type { StateFiles } from './state-files';

const MINUTE_MS = 60_000;
const MAX_KEYS = 200_000;

/** Counts the bytes of values that were read and written in the last minute. */
export class Bandwidth {
  totalBytes = 0;
  private recentBytes = 0;
  private readonly recent: { at: number; bytes: number }[] = [];

  constructor(private readonly bytesPerMinute: number) {}

  /** Counts a transfer, or refuses it with 429 and the time until it would fit. */
  spend(bytes: number): void {
    const now = performance.now();
    while (this.recent[0] && this.recent[0].at <= now - MINUTE_MS) this.recentBytes -= this.recent.shift()?.bytes ?? 0;

    let excess = Math.min(this.recentBytes + bytes - this.bytesPerMinute, this.recentBytes);
    const lastInTheWay = excess > 0 && this.recent.find((transfer) => (excess -= transfer.bytes) <= 0);
    if (lastInTheWay) {
      const seconds = Math.ceil((lastInTheWay.at + MINUTE_MS - now) / 1000);
      throw new Refusal(429, "State's bandwidth is used up.", { 'retry-after': String(seconds) });
    }
    this.recent.push({ at: now, bytes });
    this.recentBytes += bytes;
    this.totalBytes += bytes;
  }
}

/** Keeps State within its size. The files are counted once a minute, and before any refusal. */
export class Capacity {
  private keys = 0;
  private bytes = 0;
  private countedAt = -Infinity;

  constructor(
    private readonly files: StateFiles,
    private readonly capacityBytes: number,
  ) {}

  /** Counts a put, or refuses it with 403 as Adobe's State does when full. */
  reserve(key: string, valueBytes: number): void {
    const bytes = key.length + valueBytes;
    if (!this.fits(bytes) || performance.now() - this.countedAt > MINUTE_MS) {
      const others = this.files.list((other) => other !== key);
      this.keys = others.length;
      this.bytes = others.reduce((sum, entry) => sum + entry.key.length + entry.valueBytes, 0);
      // After a refusal, the count lacks the old value that stays in State, so the files must be counted again.
      this.countedAt = this.fits(bytes) ? performance.now() : -Infinity;
      if (!this.fits(bytes)) throw new Refusal(403, 'State is full.');
    }
    this.keys += 1;
    this.bytes += bytes;
  }

  private fits(bytes: number): boolean {
    return this.keys < MAX_KEYS && this.bytes + bytes <= this.capacityBytes;
  }
}
