import { createHash } from 'node:crypto';
import type { Store } from '../../platform/storage/store';
import type { RunStore } from '../run/run-store';
import type { Site } from '../run/site';
import type { Validation } from '../run/validation';

/** A difference between the site and the state that the runs left it in. */
export interface Difference {
  /**
   * `loss`: a membership is lost. `sync`: the IdP has ended it, which is `unconfirmed` until the IdP sends the group to
   * someone again. `gain`: a principal is gained. `effect`: a nested twin has no effect. `pods`: the pods disagree about
   * a user. `sync-held-back`: the IdP cannot sync its user. Each other kind names a write that is no longer there.
   */
  kind:
    | ('loss' | 'sync' | 'unconfirmed-sync' | 'gain' | 'effect' | 'pods' | 'sync-held-back')
    | ('conversion' | 'name' | 'removal' | 'reversion' | 'twin');
  user?: string;
  /** For a gain, the group through whose twin it comes. */
  group?: string;
  /** What was gained, or what the pods disagree about. */
  principal?: string;
  /** For a sync, its time by AEM's clock. It is recorded, and does not make two differences distinct. */
  at?: number;
}

export const SYNC_KINDS = ['sync', 'unconfirmed-sync'] as const;

/** For each user or group, its accepted differences. All are stored as hashes, followed by `@` and the time if they have one. */
type Entries = Record<string, string[]>;

const CHUNKS = 'accepted';

/**
 * The differences that an operator has accepted as intended. Each is accepted separately, and only for as long as it
 * lasts. Another loss of the same user, or the same loss a second time, is an error again.
 */
export class Acceptances {
  private changed = false;

  private constructor(
    private readonly entries: Entries,
    private readonly write: (entries: Entries) => Promise<void>,
  ) {}

  /** The acceptances about twins. They are stored with the site, because several runs can share a twin. */
  static async ofTwins(site: Site): Promise<Acceptances> {
    const store: Store = site.store;
    const key = site.key('accepted');
    return new Acceptances((await store.get<Entries>(key)) ?? {}, (entries) => store.put(key, entries));
  }

  /** The acceptances about the users in one chunk of a run's plan. */
  static async ofUsers(records: RunStore, chunk: number): Promise<Acceptances> {
    const chunks = (await records.get<number[]>(CHUNKS)) ?? [];
    const entries = chunks.includes(chunk) ? await records.get<Entries>(`${CHUNKS}.${chunk}`) : undefined;
    return new Acceptances(entries ?? {}, async (changed) => {
      await records.put(`${CHUNKS}.${chunk}`, changed);
      if (!chunks.includes(chunk)) await records.put(CHUNKS, [...chunks, chunk]);
    });
  }

  /** A test for whether a difference of one of these kinds is recorded for one of the run's memberships. */
  static async ofMemberships(
    records: RunStore,
  ): Promise<(membership: { user: string; group: string }, ...kinds: Difference['kind'][]) => boolean> {
    const chunks = (await records.get<number[]>(CHUNKS)) ?? [];
    const parts = await Promise.all(chunks.map((chunk) => records.get<Entries>(`${CHUNKS}.${chunk}`)));
    const all = parts.flatMap((entries) => Object.values(entries ?? {}).flat());
    const keys = new Set(all.map((entry) => entry.split('@')[0]));
    return ({ user, group }, ...kinds) => keys.size > 0 && kinds.some((kind) => keys.has(keyOf({ kind, user, group })));
  }

  hasAnyOf(id: string): boolean {
    return !this.isEmpty && hashOf(id) in this.entries;
  }

  includes(id: string, difference: Difference): boolean {
    return this.timeOf(id, difference) !== undefined;
  }

  /** The time that is recorded with the difference, or 0. Undefined if the difference is not recorded. */
  timeOf(id: string, difference: Difference): number | undefined {
    const key = keyOf(difference);
    const entry = this.entries[hashOf(id)]?.find((each) => each.startsWith(key));
    return entry === undefined ? undefined : Number(entry.slice(key.length + 1));
  }

  /** Makes these the only accepted differences of a user or group. */
  set(id: string, differences: Difference[]): void {
    if (differences.length === 0 && this.isEmpty) return;
    const [name, keys] = [hashOf(id), differences.map((each) => keyOf(each) + (each.at ? `@${each.at}` : ''))];
    this.changed ||= keys.join() !== (this.entries[name] ?? []).join();
    if (keys.length > 0) this.entries[name] = keys;
    else Reflect.deleteProperty(this.entries, name);
  }

  private get isEmpty(): boolean {
    return Object.keys(this.entries).length === 0;
  }

  async save(): Promise<void> {
    if (this.changed) await this.write(this.entries);
  }
}

function keyOf({ kind, user, group, principal }: Difference): string {
  return hashOf(JSON.stringify([kind, user, group, principal]));
}

function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 16);
}

/** Whether the operator names the user, the group or the principal of a difference in this validation. */
export function isNamedBy(accepting: Validation['accepting'], { user, group, principal }: Difference): boolean {
  return (
    [user, group].some((id) => id !== undefined && accepting?.ids.includes(id.toLowerCase())) ||
    (principal !== undefined && accepting?.principals.includes(principal) === true)
  );
}
