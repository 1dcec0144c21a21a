import { isFailure } from '../../platform/failure';
import { inParallel } from '../../platform/in-parallel';
import { unlessLost } from '../../platform/storage/lost-record';
import type { Store } from '../../platform/storage/store';
import { Plan } from '../plan/plan';
import type { Spec } from '../plan/spec';
import { RunStore } from './run-store';
import { starterOf } from './starter';

const KEY = 'runs.index';

/** What never changes about a run. */
export interface IndexedRun {
  runId: string;
  createdAt: string;
  /** Empty if the run's plan had expired when it was indexed. */
  aemUrl: string;
  /** Whether a sweep or a deployment's event started the run. */
  isUnattended?: boolean;
}

/**
 * The order of all runs in one record, so that finding the newest run does not read every run. The index also has a new
 * run before State lists it. It is only a cache: if a concurrent writer drops an entry, the entry is rebuilt from its
 * run.
 */
export class RunIndex {
  constructor(private readonly store: Store) {}

  async add(runId: string, spec: Spec): Promise<void> {
    await this.store.put(KEY, [entryFor(runId, spec), ...(await this.stored()).filter((run) => run.runId !== runId)]);
  }

  async remove(runId: string): Promise<void> {
    const others = (await this.stored()).filter((run) => run.runId !== runId);
    await (others.length > 0 ? this.store.put(KEY, others) : this.store.delete(KEY));
  }

  /** Every run, newest first. */
  async list(): Promise<IndexedRun[]> {
    const [stored, listedIds] = await Promise.all([this.stored(), RunStore.listIds(this.store)]);
    const [known, listed] = [new Map(stored.map((run) => [run.runId, run])), new Set(listedIds)];
    const found = await inParallel([...new Set([...known.keys(), ...listed])], async (runId) =>
      known.has(runId) && listed.has(runId) ? known.get(runId) : this.read(runId),
    );
    const runs = found.filter((run) => run !== undefined).sort((a, b) => b.createdAt.localeCompare(a.createdAt));
    const hasChanged = runs.length !== known.size || runs.some(({ runId }) => !known.has(runId));
    if (hasChanged) await this.store.put(KEY, runs).catch(unlessStateIsFull);
    return runs;
  }

  private async read(runId: string): Promise<IndexedRun | undefined> {
    const records = new RunStore(this.store, runId);
    const run = await records.findLatest().catch(unlessLost);
    if (!run) return undefined;
    const spec = (await Plan.find(records, run.plan))?.spec;
    return spec ? entryFor(runId, spec) : { runId, createdAt: new Date(run.at).toISOString(), aemUrl: '' };
  }

  private async stored(): Promise<IndexedRun[]> {
    return (await this.store.get<IndexedRun[]>(KEY).catch(unlessLost)) ?? [];
  }
}

function entryFor(runId: string, spec: Spec): IndexedRun {
  return { runId, createdAt: spec.createdAt, aemUrl: spec.aemUrl, isUnattended: starterOf(spec) !== 'operator' };
}

/** An operator whose State is full needs the list of runs, to choose one to forget. */
function unlessStateIsFull(error: unknown): void {
  if (!isFailure(error, 'state-full')) throw error;
}
