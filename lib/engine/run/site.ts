import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { isFailure, type Failure } from '../../platform/failure';
import { lostRecord } from '../../platform/storage/lost-record';
import type { Store } from '../../platform/storage/store';
import { Plan } from '../plan/plan';
import { isActive, stands, type Checkpoint } from './checkpoint';
import { RunStore } from './run-store';
import { verdictOn, type SiteValidation, type Verdict } from './verdict';
import type { SyncClues } from '../../platform/aem/bundle';
import { MAX_ITEMS, type Link } from '../../platform/aem/protocol';
import { inParallel } from '../../platform/in-parallel';

const RECORDS = ['runs', 'forgotten', 'validation', 'outdated', 'accepted', 'asserted'] as const;

/** A run with its plan. */
export interface OpenRun {
  records: RunStore;
  run: Checkpoint;
  plan: Plan;
}

/**
 * A run that has claimed the ledger. State lists new keys late and omits expired keys, so the site keeps its own list.
 */
interface Enrolled {
  runId: string;
  createdAt: string;
}

/** What is kept of a run that was forgotten while its changes stood. It names no user. */
export interface Forgotten extends Enrolled {
  forgottenAt: number;
  idp?: string;
  /** The groups whose twins it relied on. */
  groups: string[];
  /** The links that its hand-overs made. */
  links?: Link[];
}

export interface Survey {
  /** Every run for this AEM whose records are complete, oldest first. */
  runs: OpenRun[];
  /** The runs whose changes may stand, and whose records are gone or damaged. */
  expired: string[];
  /** Every run whose records are gone or damaged, also if it may be for another AEM. */
  unreadable: { runId: string; failure: Failure }[];
}

export async function openRun(store: Store, runId: string): Promise<OpenRun> {
  const records = new RunStore(store, runId);
  const run = await records.latest();
  return { records, run, plan: await Plan.open(records, run.plan) };
}

/** What is known of one AEM across all its runs. */
export class Site {
  constructor(
    readonly store: Store,
    readonly aemUrl: string,
  ) {}

  /** Only the owner of the ledger calls this, so no two runs change the list at once. */
  async enrol(runId: string, createdAt: string): Promise<void> {
    const listed = await this.store.get<Enrolled[]>(this.key('runs'));
    // An earlier release kept no such list. `survey` finds its runs.
    if (!listed) await this.survey();
    const others = (listed ?? (await this.enrolled())).filter((run) => run.runId !== runId);
    await this.store.put(this.key('runs'), [...others, { runId, createdAt }]);
  }

  /** Reads every run, and brings the site's list up to date. */
  async survey(): Promise<Survey> {
    const enrolled = await this.enrolled();
    const ids = [...new Set([...enrolled.map(({ runId }) => runId), ...(await RunStore.listIds(this.store))])];
    const survey: Survey = { runs: [], expired: [], unreadable: [] };
    await inParallel(ids, (runId) => this.look(runId, enrolled, survey));
    survey.runs.sort((a, b) => a.plan.spec.createdAt.localeCompare(b.plan.spec.createdAt));

    const current = [
      ...enrolled.filter(({ runId }) => survey.expired.includes(runId)),
      ...survey.runs
        .filter(({ run }) => stands(run) || (run.claimed && isActive(run)))
        .map(({ run, plan }) => ({ runId: run.runId, createdAt: plan.spec.createdAt })),
    ];
    if (!isDeepStrictEqual(current, enrolled)) await this.store.put(this.key('runs'), current);
    return survey;
  }

  /**
   * The timestamps in the past that runs have written to users. Any other past timestamp comes from a sync by the IdP.
   */
  async ownStamps(): Promise<string[]> {
    return [...(await this.enrolled()), ...(await this.forgotten())].map(({ createdAt }) => createdAt);
  }

  async syncClues(idp: string): Promise<SyncClues> {
    const [ownStamps, asserted] = await Promise.all([this.ownStamps(), this.asserted()]);
    const assertedGroups = asserted.filter((each) => each.idp === idp).map(({ group }) => group);
    return { ownStamps, assertedGroups: assertedGroups.slice(0, MAX_ITEMS) };
  }

  /** Records that, according to an export, the IdP sends these groups. Only the owner of the ledger calls this. */
  async confirmAsserted(idp: string, groups: Set<string>): Promise<void> {
    const known = await this.asserted();
    const more = new Set(groups);
    for (const each of known) if (each.idp === idp) more.delete(each.group);
    if (more.size > 0)
      await this.store.put(this.key('asserted'), [...known, ...[...more].map((group) => ({ idp, group }))]);
  }

  async enrolled(): Promise<Enrolled[]> {
    return (await this.store.get<Enrolled[]>(this.key('runs'))) ?? [];
  }

  async forgotten(): Promise<Forgotten[]> {
    return (await this.store.get<Forgotten[]>(this.key('forgotten'))) ?? [];
  }

  /** Takes a run off the list. `remains` is given if its changes stand. */
  async forget(runId: string, remains?: Omit<Forgotten, 'runId' | 'forgottenAt'>): Promise<void> {
    const without = <T extends Enrolled>(runs: T[]): T[] => runs.filter((run) => run.runId !== runId);
    if (remains) {
      const forgotten: Forgotten = { ...remains, runId, forgottenAt: Date.now() };
      await this.store.put(this.key('forgotten'), [...without(await this.forgotten()), forgotten]);
    }
    const enrolled = await this.enrolled();
    if (without(enrolled).length < enrolled.length) await this.store.put(this.key('runs'), without(enrolled));
  }

  latestValidation(): Promise<SiteValidation | undefined> {
    return this.store.get(this.key('validation'));
  }

  async verdictOn(run: Checkpoint): Promise<Verdict> {
    const [latest, outdatedAt] = await Promise.all([this.latestValidation(), this.outdatedAt()]);
    return verdictOn(run, latest, outdatedAt);
  }

  /** From now on, no validation that began before this time verifies the site. */
  async outdate(at: number): Promise<void> {
    if (at > (await this.outdatedAt())) await this.store.put(this.key('outdated'), at);
  }

  /** Keeps the result, unless a validation that began later has ended first. */
  async recordValidation(result: SiteValidation): Promise<void> {
    const latest = await this.latestValidation();
    if (!latest || latest.startedAt <= result.startedAt) await this.store.put(this.key('validation'), result);
    // The site's lists must be kept longer than the runs. Otherwise nothing would show that a run has expired.
    if (latest && dayOf(latest.endedAt) !== dayOf(result.endedAt)) await this.renew();
  }

  /** Fails if one of the site's own records is damaged. */
  async requireIntact(): Promise<void> {
    await Promise.all(RECORDS.map((name) => this.store.get(this.key(name))));
  }

  /** Gives the site's own records another year in State. */
  async renew(): Promise<void> {
    for (const name of RECORDS) await this.store.renew(this.key(name));
  }

  key(name: (typeof RECORDS)[number]): string {
    return `site.${createHash('sha256').update(this.aemUrl).digest('hex').slice(0, 12)}.${name}`;
  }

  private async asserted(): Promise<{ idp: string; group: string }[]> {
    return (await this.store.get(this.key('asserted'))) ?? [];
  }

  private async outdatedAt(): Promise<number> {
    return (await this.store.get<number>(this.key('outdated'))) ?? 0;
  }

  private async look(runId: string, enrolled: Enrolled[], survey: Survey): Promise<void> {
    const records = new RunStore(this.store, runId);
    let run: Checkpoint | undefined;
    try {
      run = await records.findLatest();
      const plan = run && (await Plan.open(records, run.plan));
      if (run && plan?.spec.aemUrl === this.aemUrl) survey.runs.push({ records, run, plan });
      if (run) return;
      throw lostRecord(`run.${runId}.checkpoint.*`, 'gone from State, which keeps records for a year');
    } catch (failure) {
      if (!isFailure(failure, 'records-missing')) throw failure;
      survey.unreadable.push({ runId, failure });
    }
    const isOurs = enrolled.some((each) => each.runId === runId);
    // Without its plan, nothing says which AEM an unlisted run was for. So it may have been for this AEM.
    if (run ? stands(run) && (isOurs || !run.wroteAt) : isOurs) survey.expired.push(runId);
  }
}

function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}
