import { randomUUID } from 'node:crypto';
import { userInfo } from 'node:os';
import type { Asked } from '../lib/operations/control/ask';
import { lazyCanonicalParts } from '../lib/operations/control/scope-list';
import type { StartParams } from '../lib/operations/control/start';
import type { RunSummary, RunView } from '../lib/operations/control/view';
import { Failure } from '../lib/platform/failure';
import type { IdSet } from '../lib/platform/text/id-set';
import { LIST_NAMES, type ListName } from '../lib/engine/plan/spec';
import type { RequestKind } from '../lib/engine/run/request';
import type { ActionClient } from './action-client';
import type { EmptySite } from '../lib/operations/control/site-request';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ExplainedFinding } from '../lib/engine/findings/finding';
import type { Paced, PlanPage } from '../lib/operations/control/plan-pages';
import type { RunPage, RunSelection } from '../lib/operations/control/run-list';
import { followRun, type Watcher } from './follow';

const WHOLE_ID = /^run-[0-9a-f]{10}$/;
const RUNS_PER_PAGE = 100;
/** This much of State's bandwidth is spent without waiting. */
const BURST_MS = 20_000;

export interface PlanOptions extends Partial<Omit<StartParams, 'uploaded'>> {
  idp: string;
  /**
   * Lists of any length, which are uploaded in parts. The upload may empty a set, so use each set for only one plan.
   */
  lists?: Partial<Record<ListName, string[] | IdSet>>;
}

/** What an operator can do to runs. All of it goes through the actions. */
export class Operator {
  private statePaidAt = 0;

  constructor(
    readonly client: ActionClient,
    private readonly by = currentUser(),
  ) {}

  /** @deprecated Use `client`. */
  get link(): ActionClient {
    return this.client;
  }

  control<T>(operation: string, params: object = {}): Promise<T> {
    return this.client.invoke<T>('control', { operation, ...params });
  }

  /** Like `control`, for one of many calls in a row. It waits as needed to stay within State's bandwidth. */
  async pacedControl<T>(operation: string, params: object): Promise<T> {
    await sleep(Math.max(0, this.statePaidAt - BURST_MS - Date.now()));
    const answer = await this.control<T & Paced>(operation, params);
    this.statePaidAt = Math.max(this.statePaidAt, Date.now()) + answer.stateMs;
    return answer;
  }

  /** One chunk of a stored plan, a page at a time. */
  async *planPages<T extends 'groups' | 'users'>(runId: string, table: T, chunk: number): AsyncGenerator<PlanPage<T>> {
    for (let row: number | undefined = 0; row !== undefined;) {
      const page: PlanPage<T> = await this.pacedControl('plan-rows', { runId, table, chunk, row });
      yield page;
      row = page.next;
    }
  }

  /** Every finding of a run, beyond the first page too. */
  async *findings({ runId, findingPages }: RunView): AsyncGenerator<ExplainedFinding> {
    for (let page = 0; page < findingPages; page++) {
      yield* (await this.control<{ findings: ExplainedFinding[] }>('findings', { runId, page })).findings;
    }
  }

  async plan(options: PlanOptions): Promise<RunSummary> {
    const requestId = randomUUID();
    try {
      return await this.uploadAndPlan(requestId, options);
    } catch (error) {
      // The first failure is the one to report. The action keeps the lists of a run that did start.
      if (Object.values(options.lists ?? {}).some(Boolean))
        await this.control('discard', { requestId }).catch(() => undefined);
      throw error;
    }
  }

  private async uploadAndPlan(requestId: string, { lists = {}, ...options }: PlanOptions): Promise<RunSummary> {
    const idsAt = async (paths: string[]): Promise<(string | null)[]> =>
      (await this.control<{ ids: (string | null)[] }>('resolve', { paths })).ids;
    const uploaded: StartParams['uploaded'] = {};
    for (const name of LIST_NAMES) {
      if (!lists[name]) continue;
      const parts: string[] = (uploaded[name] = []);
      for (const ids of await lazyCanonicalParts(lists[name], idsAt)) {
        parts.push((await this.control<{ part: string }>('upload', { requestId, ids })).part);
      }
    }
    return this.client.invoke('plan', { requestId, by: this.by, uploaded, ...options });
  }

  async ask(kind: RequestKind, runId: string | undefined, options: object = {}): Promise<Asked> {
    return this.control(kind, {
      runId,
      requestId: randomUUID(),
      by: this.by,
      deadSince: await this.client.deadSince(),
      ...options,
    });
  }

  /** Asks for a validation or a repair. Without a run, the actions choose the run that does the work. */
  askSite(kind: 'validate' | 'repair', runId: string | undefined, options: object = {}): Promise<Asked | EmptySite> {
    return this.ask(kind, runId, options);
  }

  async status(runId: string): Promise<RunView> {
    return this.control('status', { runId, deadSince: await this.client.deadSince() });
  }

  /** The ID of the run that an operator means by `latest`, or by the start of an ID. */
  async findRun(given: string): Promise<string> {
    if (given === '') {
      const remedy = "give a run's ID, and check that the shell variable that should hold it is set";
      throw new Failure('usage', 'bad-parameter', `The argument RUN is empty; ${remedy}.`);
    }
    return WHOLE_ID.test(given) ? given : (await this.control<{ runId: string }>('find-run', { runId: given })).runId;
  }

  /** Every run, newest first. */
  async runs(): Promise<RunSummary[]> {
    return (await this.pageRuns()).runs;
  }

  /** The newest runs, asked for in pages that each fit into an action's time and result. */
  async pageRuns({ limit = Infinity, expiring }: RunSelection = {}): Promise<RunPage> {
    // A run that starts meanwhile moves the others down by one, so a run can be on two pages.
    const runs = new Map<string, RunSummary>();
    for (let offset = 0; ; offset += RUNS_PER_PAGE) {
      const selection = { offset, limit: Math.min(RUNS_PER_PAGE, limit - offset), expiring };
      const page = await this.control<RunPage>('runs', { ...selection, deadSince: await this.client.deadSince() });
      for (const run of page.runs) runs.set(run.runId, run);
      if (offset + RUNS_PER_PAGE >= Math.min(limit, page.total)) return { runs: [...runs.values()], total: page.total };
    }
  }

  /** Waits until the run has stopped working, and restarts the run if it stalls. */
  follow(runId: string, onProgress?: Watcher['onProgress'], onTrouble?: Watcher['onTrouble']): Promise<RunView> {
    return followRun(this.client, runId, this.by, { onProgress, onTrouble });
  }
}

function currentUser(): string {
  try {
    return userInfo().username;
  } catch {
    return 'an operator';
  }
}
