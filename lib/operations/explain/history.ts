import { entriesIn, type Entry } from '../../engine/history/history';
import { membershipRecords } from '../../engine/history/journal';
import { Plan } from '../../engine/plan/plan';
import { PHASES } from '../../engine/run/agenda';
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

/** What the search through one run has found. */
export interface Found {
  entry: Entry;
  changes: PastChange[];
}

/** Looks for the user in one chunk of a run's users. */
export async function findUser(open: OpenRun, chunk: number, id: string): Promise<Found | undefined> {
  const entries = await entriesIn(open, chunk);
  const row = entries.findIndex(({ user }) => user.id.toLowerCase() === id.toLowerCase());
  const entry = entries[row];
  return entry && { entry, changes: await changesTo(open, 'users', chunk, [row]) };
}

/** Adds what one chunk of that run's memberships says about the user. */
export async function addMemberships(open: OpenRun, chunk: number, { entry, changes }: Found): Promise<void> {
  const records = await membershipRecords(open, chunk);
  const rows = records.flatMap(({ user }, row) => (user === entry.user.id ? row : []));
  entry.memberships.push(...rows.flatMap((row) => records[row] ?? []));
  changes.push(...(await changesTo(open, 'memberships', chunk, rows)));
}

export function describeRun({ entry: { runId, user, handover, notHandedOver }, changes }: Found): RunHistory {
  return {
    runId,
    leftAlone: user.exclusion,
    notHandedOver: notHandedOver?.length ? notHandedOver.map(({ code }) => code) : undefined,
    ending: handover?.ending,
    changes: changes.toSorted((a, b) => (a.at ?? '').localeCompare(b.at ?? '')),
  };
}

async function changesTo(open: OpenRun, table: string, chunk: number, rows: number[]): Promise<PastChange[]> {
  const { run, plan } = open;
  const past: PastChange[] = [];
  for (const route of ROUTES.filter((each) => PHASES[each].table === table && rows.length > 0)) {
    const changes = await CHANGES[route](run, plan, chunk);
    for (const row of rows) {
      const change = changes[row];
      if (change) past.push({ ...change, runId: run.runId, at: await timeOf(open, route, chunk, row) });
    }
  }
  return past;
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
