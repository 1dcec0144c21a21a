import type { Context } from '../../engine/context';
import { stallCutoff } from '../../operations/control/view';
import { isFailure } from '../../platform/failure';
import { unlessLost } from '../../platform/storage/lost-record';
import { RunStore } from '../../engine/run/run-store';
import type { Notes } from './notes';
import { readDigest, type RunDigest } from './run-digest';
import { inParallel } from '../../platform/in-parallel';

const KEY = 'schedule.roster';
/** The share of a minute's State bandwidth that one tick may spend on runs it has not seen before. */
const CATCH_UP_SHARE = 0.25;

/**
 * A summary of every run, kept between ticks in one record. For a run that has long stopped, a tick only checks that
 * there is no new checkpoint. Apart from its list of forgotten runs, the record is only a cache, so ticks may overwrite
 * each other's version.
 */
export class Roster {
  /** False if a run could not be looked at for now. Nothing new is started then, since that run may be in the way. */
  complete = true;
  private changed = false;

  private constructor(
    private readonly context: Context,
    private readonly digests: Map<string, RunDigest>,
  ) {}

  static async open(context: Context, notes: Notes): Promise<Roster> {
    const kept = await context.store.get<RunDigest[]>(KEY).catch(unlessLost);
    const roster = new Roster(context, new Map(kept?.map((run) => [run.runId, run])));
    const listed = new Set(await RunStore.listIds(context.store));
    const runIds = [...new Set([...roster.digests.keys(), ...listed])];
    await inParallel(runIds, (runId) => roster.update(runId, listed.has(runId), notes));
    return roster;
  }

  /** The runs planned for this AEM, newest first. */
  get runs(): RunDigest[] {
    return [...this.digests.values()]
      .filter(({ origin }) => origin.aemUrl === this.context.settings.aemUrl)
      .sort((a, b) => b.origin.createdAt - a.origin.createdAt);
  }

  /** Reads a run again. This is also how a new one is known before State lists it. */
  async refresh(runId: string): Promise<void> {
    const known = this.digests.get(runId);
    const origin = known?.status === 'forgotten' ? undefined : known?.origin;
    const digest = await readDigest(new RunStore(this.context.store, runId), stallCutoff(this.context), origin);
    if (digest) this.digests.set(runId, digest);
    // After `forget`, a sweep must still know that the run was rolled back, and what the run left out.
    else if (known?.claimed) this.digests.set(runId, { ...known, status: 'forgotten', active: false, asked: false });
    else this.digests.delete(runId);
    this.changed ||= JSON.stringify(known) !== JSON.stringify(this.digests.get(runId));
  }

  async save(): Promise<void> {
    if (this.changed) await this.context.store.put(KEY, [...this.digests.values()]);
  }

  private async update(runId: string, listed: boolean, notes: Notes): Promise<void> {
    const { store, settings } = this.context;
    const known = this.digests.get(runId);
    try {
      if (!known && store.traffic > CATCH_UP_SHARE * settings.stateMegabytesPerMinute * 1e6) this.complete = false;
      else if (!known || (await this.mayHaveChanged(known, listed))) await this.refresh(runId);
    } catch (error) {
      notes.fail(error, runId);
      if (!isFailure(error, 'records-missing')) this.complete = false;
    }
  }

  private async mayHaveChanged(
    { runId, seq, status, stands, dormant, origin }: RunDigest,
    listed: boolean,
  ): Promise<boolean> {
    if (status === 'forgotten') return listed;
    if (!listed || stands === undefined) return true;
    if (origin.aemUrl !== this.context.settings.aemUrl) return false;
    return !dormant || (await new RunStore(this.context.store, runId).checkpoint(seq + 1)) !== undefined;
  }
}
