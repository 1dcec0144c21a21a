import { createHash, randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { Failure } from '../../platform/failure';
import type { Blobs } from '../plan/blobs';
import type { Checkpoint } from './checkpoint';
import { upgradeCheckpoint, type EarlierCheckpoint } from './earlier-formats';
import { REQUEST_KINDS, type Request } from './request';
import { decode, encode } from '../../platform/storage/codec';
import { lostRecord, unlessLost } from '../../platform/storage/lost-record';
import type { Store } from '../../platform/storage/store';

/** Blobs never change, so a warm container need not fetch one twice. */
const blobs = new LRUCache<string, string>({ maxSize: 16 * 2 ** 20, sizeCalculation: (value) => value.length });

/**
 * One run's records. State has no compare-and-set, so no important record is updated in place. Checkpoints are
 * numbered, and the blobs that they refer to are named by their content. So a late duplicate invocation can only
 * overwrite a record that is no longer current.
 */
export class RunStore implements Blobs {
  constructor(
    readonly store: Store,
    readonly runId: string,
  ) {}

  static async listIds(store: Store): Promise<string[]> {
    return (await store.keys('run.*.head')).map((key) => key.slice('run.'.length, -'.head'.length));
  }

  checkpoint(seq: number): Promise<Checkpoint | undefined> {
    return this.getCheckpoint(`checkpoint.${seq}`);
  }

  /** The newest checkpoint. The `head` record only says where to start looking. */
  async findLatest(): Promise<Checkpoint | undefined> {
    const head = await this.get<number>('head').catch(unlessLost);
    let latest: Checkpoint | undefined;
    for (let seq = head ?? 0; ; seq++) {
      const next = await this.checkpoint(seq);
      if (!next) return latest;
      latest = next;
    }
  }

  async latest(): Promise<Checkpoint> {
    const latest = await this.findLatest();
    if (latest) return latest;
    throw new Failure('usage', 'unknown-run', `There is no run ${this.runId}; \`aem-identity runs\` lists them.`);
  }

  /** Saves a checkpoint, unless another invocation has saved one of that number. */
  async append(checkpoint: Checkpoint): Promise<boolean> {
    if (await this.checkpoint(checkpoint.seq)) return false;
    await this.put(`checkpoint.${checkpoint.seq}`, checkpoint);
    await this.put('head', checkpoint.seq);
    return true;
  }

  /** Keeps a copy of the checkpoint that records a write, under a key that no other kind of checkpoint competes for. */
  putAfterBatch(batch: number, checkpoint: Checkpoint): Promise<void> {
    return this.put(`after-batch.${batch}`, checkpoint);
  }

  afterBatch(batch: number): Promise<Checkpoint | undefined> {
    return this.getCheckpoint(`after-batch.${batch}`);
  }

  /** Each kind has its own key, so that a late resume cannot overwrite a cancel. */
  async putRequest(request: Request): Promise<void> {
    await this.put(`request.${request.kind}`, request);
    await this.ring();
  }

  /** Changes the `doorbell` record, which tells a working run to read the requests. */
  ring(): Promise<void> {
    return this.put('doorbell', randomUUID());
  }

  /**
   * Like `pendingRequests`, but needs only one read while there is no new request. If it finds no request, it saves the
   * value of the `doorbell` record in `run`, for the next checkpoint.
   */
  async newRequests(run: Checkpoint): Promise<Request[]> {
    const doorbell = await this.get<string>('doorbell');
    const pending = doorbell === run.doorbell ? [] : await this.pendingRequests(run);
    if (pending.length === 0) run.doorbell = doorbell;
    return pending;
  }

  /** The requests that this checkpoint has not acknowledged, oldest first. */
  async pendingRequests({ acknowledged }: Checkpoint): Promise<Request[]> {
    const requests = await Promise.all(REQUEST_KINDS.map((kind) => this.get<Request>(`request.${kind}`)));
    return requests
      .filter((request) => request !== undefined)
      .filter((request) => acknowledged[request.kind] !== request.id)
      .sort((a, b) => a.at - b.at);
  }

  /** Stores an encoded record under a name made from its content, and returns that name. */
  async putEncodedBlob(value: string): Promise<string> {
    const name = nameOf(value);
    await this.store.putEncoded(this.key(`blob.${name}`), value);
    blobs.set(this.key(`blob.${name}`), value);
    return name;
  }

  putBlob(record: unknown): Promise<string> {
    return this.putEncodedBlob(encode(record));
  }

  async blob<T>(name: string): Promise<T> {
    const key = this.key(`blob.${name}`);
    return decode(blobs.get(key) ?? (await this.fetchBlob(name)), key) as T;
  }

  /** Reads a blob from State, even if this container has it. Its name shows whether it is intact, in every format. */
  async fetchBlob(name: string): Promise<string> {
    const key = this.key(`blob.${name}`);
    const value = await this.store.getEncoded(key);
    if (value === undefined) throw lostRecord(key, 'gone from State, which keeps records for a year');
    if (nameOf(value) !== name) throw lostRecord(key);
    blobs.set(key, value);
    return value;
  }

  get<T>(name: string): Promise<T | undefined> {
    return this.store.get<T>(this.key(name));
  }

  put(name: string, record: unknown): Promise<void> {
    return this.store.put(this.key(name), record);
  }

  deleteAll(): Promise<void> {
    return this.store.deleteAll(this.key('*'));
  }

  /** The names of the run's records, sorted. One that was stored seconds ago may be missing. */
  async names(): Promise<string[]> {
    return (await this.store.keys(this.key('*'))).map((key) => key.slice(this.key('').length)).sort();
  }

  renew(name: string): Promise<void> {
    return this.store.renew(this.key(name));
  }

  async deleteBlob(name: string): Promise<void> {
    await this.store.delete(this.key(`blob.${name}`));
    blobs.delete(this.key(`blob.${name}`));
  }

  private async getCheckpoint(name: string): Promise<Checkpoint | undefined> {
    const stored = await this.get<Checkpoint | EarlierCheckpoint>(name);
    return stored && upgradeCheckpoint(stored);
  }

  private key(name: string): string {
    return `run.${this.runId}.${name}`;
  }
}

function nameOf(value: string): string {
  return createHash('sha256').update(value).digest('base64url').slice(0, 12);
}
