import { createHash } from 'node:crypto';
import type { SyncMode, SyncPackage } from './packages';

export interface Delivery {
  description: SyncPackage;
  content?: string;
  mode: SyncMode;
  exportedAt: number;
  held: boolean;
  /** The package's position among those that `release` has let go. They are delivered first. */
  released?: number;
}

/**
 * The packages on their way, and when each is due. A change of the timing also applies to packages that already wait.
 */
export class Transit {
  shuffle?: { seed: number; maxDelayMs: number };
  private deliveries: Delivery[] = [];
  private holds?: (description: SyncPackage) => boolean;
  private releases = 0;

  constructor(public delayMs: number) {}

  add(delivery: Omit<Delivery, 'held'>): void {
    this.deliveries.push({ ...delivery, held: this.holds?.(delivery.description) ?? false });
  }

  remove(delivery: Delivery): void {
    this.deliveries = this.deliveries.filter((other) => other !== delivery);
  }

  clear(): void {
    this.deliveries = [];
  }

  /** Replaces the rule for keeping packages back. Without a rule, none is kept back. */
  hold(rule?: (description: SyncPackage) => boolean): void {
    this.holds = rule;
    for (const delivery of this.deliveries) {
      delivery.held = delivery.released === undefined && (rule?.(delivery.description) ?? false);
    }
  }

  held(): SyncPackage[] {
    return this.deliveries.filter(({ held }) => held).map(({ description }) => description);
  }

  /** Lets a package go, and returns whether it had been kept back. */
  release({ number, to }: SyncPackage): boolean {
    const delivery = this.deliveries.find(({ description }) => description.number === number && description.to === to);
    if (!delivery?.held) return false;
    Object.assign(delivery, { held: false, released: this.releases++ });
    return true;
  }

  /** The next package to arrive, and the time at which it is due. */
  next(): { delivery: Delivery; due: number } | undefined {
    let next: { delivery: Delivery; due: number } | undefined;
    for (const delivery of this.deliveries.filter(({ held }) => !held)) {
      const due = delivery.released ?? delivery.exportedAt + this.delayMs + this.extraDelay(delivery.description);
      if (!next || due < next.due) next = { delivery, due };
    }
    return next;
  }

  /** Whether a package up to that number is on its way and is not kept back. */
  isCarrying(lastNumber: number): boolean {
    return this.deliveries.some(({ held, description }) => !held && description.number <= lastNumber);
  }

  /** A pod that starts from a copy of another pod needs exactly the packages that the other pod still waits for. */
  follow(pod: number, original: number): void {
    this.deliveries = this.deliveries.flatMap((delivery) => {
      if (delivery.description.to === pod) return [];
      if (delivery.description.to !== original) return [delivery];
      return [delivery, { ...delivery, description: { ...delivery.description, to: pod } }];
    });
  }

  private extraDelay({ number, to }: SyncPackage): number {
    if (!this.shuffle) return 0;
    const digest = createHash('sha256').update([this.shuffle.seed, number, to].join()).digest();
    return (digest.readUInt32BE() / 2 ** 32) * this.shuffle.maxDelayMs;
  }
}
