import { createHash } from 'node:crypto';
import type { Store } from '../../platform/storage/store';
import type { ExecutionId } from './cloud-manager';

const WAITING = 'event.waiting.';
const DONE = 'event.done.';
const EVENT_ID = /^[0-9a-f]{32}$/;

/** What a caller has reported. */
export interface Deployment {
  /** Identifies the event. Two reports with the same name are one event. */
  name: string;
  /** Set until Cloud Manager has said that this execution deployed. */
  unconfirmed?: ExecutionId;
}

export interface InboxEvent extends Deployment {
  id: string;
  receivedAt: number;
  /** The pipeline deployed and then failed. That can unlink twins too, so it starts a validation, but never a run. */
  failedLater?: true;
}

/**
 * Stores events from their arrival until they are handled. The outcome has its own key, so that a repeated event cannot
 * overwrite it.
 */
export class Inbox {
  constructor(private readonly store: Store) {}

  /** Records a deployment, unless it is known. `outcome` is set once it has been handled. */
  async record(deployment: Deployment): Promise<{ id: string; repeated: boolean; outcome?: string }> {
    const id = createHash('sha256').update(deployment.name).digest('hex').slice(0, 32);
    const [waiting, outcome] = await this.read(id);
    const repeated = waiting !== undefined || outcome !== undefined;
    if (!repeated) await this.keep({ ...deployment, id, receivedAt: Date.now() });
    return { id, repeated, outcome };
  }

  /** The IDs of the events that may be waiting. `hint` is one that State may not list yet. */
  async listIds(hint: unknown): Promise<string[]> {
    const ids = (await this.store.keys(`${WAITING}*`)).map((key) => key.slice(WAITING.length));
    return typeof hint === 'string' && EVENT_ID.test(hint) ? [...new Set([...ids, hint])] : ids;
  }

  /** The event, if it has not been handled yet. */
  async findWaiting(id: string): Promise<InboxEvent | undefined> {
    const [waiting, outcome] = await this.read(id);
    if (outcome === undefined) return waiting;
    if (waiting) await this.store.delete(WAITING + id);
    return undefined;
  }

  keep(event: InboxEvent): Promise<void> {
    return this.store.put(WAITING + event.id, event);
  }

  async close({ id }: InboxEvent, outcome: string): Promise<void> {
    await this.store.put(DONE + id, outcome);
    await this.store.delete(WAITING + id);
  }

  private read(id: string): Promise<[InboxEvent | undefined, string | undefined]> {
    return Promise.all([this.store.get<InboxEvent>(WAITING + id), this.store.get<string>(DONE + id)]);
  }
}
