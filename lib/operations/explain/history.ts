import { Plan } from '../../engine/plan/plan';
import { PHASES } from '../../engine/run/agenda';
import { handovers, isHandedOver } from '../../engine/run/handover-journal';
import type { OpenRun } from '../../engine/run/site';
import type { WriteRoute } from '../../platform/aem/protocol';
import { CHANGES, type Change } from '../report/changes';

/** Something that a run did to the user. */
export interface PastChange extends Change {
  runId: string;
  /** When the batch was recorded. Absent if State has no record of that batch. */
  at?: string;
}

/** What a run's journal, its record of the changes that it made, says about one user. */
export interface RunHistory {
  runId: string;
  /** Why the plan left the user alone, as a finding code. */
  leftAlone?: string;
  /** Why the latest hand-over left the user alone, as a finding code. */
  notHandedOver?: string[];
  /** The groups that the next sync after their hand-over is meant to end. */
  ending?: string[];
  changes: PastChange[];
}

const ROUTES = Object.keys(CHANGES) as WriteRoute[];

/** Adds what one chunk of a table says about the user, and tells whether the user is in it. */
export async function readChunk(
  open: OpenRun,
  table: 'users' | 'memberships',
  chunk: number,
  id: string,
  history: RunHistory,
): Promise<boolean> {
  const { run, plan } = open;
  const users = table === 'users' ? await plan.rows(table, chunk) : undefined;
  const ids = users?.map((user) => user.id) ?? (await plan.rows('memberships', chunk)).map(({ user }) => user);
  const rows = ids.flatMap((each, row) => (each.toLowerCase() === id.toLowerCase() ? row : []));
  const [first] = rows;
  if (first === undefined) return false;

  if (users) {
    const outcomes = (await plan.outcomes('hand-over', chunk)).get(first);
    history.leftAlone = users[first]?.exclusion;
    history.notHandedOver = isHandedOver(outcomes) ? undefined : outcomes?.map(({ code }) => code);
    history.ending = (await handovers(run, plan, chunk))(first)?.ending;
  }
  for (const route of ROUTES.filter((each) => PHASES[each].table === table)) {
    const changes = await CHANGES[route](run, plan, chunk);
    for (const row of rows) {
      const change = changes[row];
      if (change) history.changes.push({ ...change, runId: run.runId, at: await timeOf(open, route, chunk, row) });
    }
  }
  return true;
}

/** Finds the batch that made the change, by a binary search over the checkpoints. */
async function timeOf(
  { run, records }: OpenRun,
  route: WriteRoute,
  chunk: number,
  row: number,
): Promise<string | undefined> {
  let at: number | undefined;
  for (let [low, high] = [1, run.batch - 1]; low <= high;) {
    const middle = (low + high) >>> 1;
    const then = await records.afterBatch(middle);
    const isMade = then && (await CHANGES[route](then, await Plan.open(records, then.plan), chunk))[row];
    if (then && isMade) [at, high] = [then.at, middle - 1];
    else low = middle + 1;
  }
  return at === undefined ? undefined : new Date(at).toISOString();
}
