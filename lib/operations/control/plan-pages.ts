import type { Context } from '../../engine/context';
import type { Spec } from '../../engine/plan/spec';
import type { Rows, Table } from '../../engine/plan/tables';
import type { Counts } from '../../engine/run/checkpoint';
import { stateBytesPerMs } from '../../engine/run/pacing';
import { openRun } from '../../engine/run/site';
import { Failure } from '../../platform/failure';

/** Below Runtime's 1 MB for a result. */
const PAGE_BYTES = 700_000;

/** An answer to one of many calls in a row. The caller keeps under State's bandwidth by waiting now and then. */
export interface Paced {
  /** How long the caller should wait after this call to stay within State's bandwidth. */
  stateMs: number;
}

export function paced<T extends object>({ store, settings }: Context, result: T): T & Paced {
  return { ...result, stateMs: Math.ceil(store.traffic / stateBytesPerMs(settings)) };
}

export interface PlanOutline {
  spec: Spec;
  acceptedPrincipals: string[];
  counts: Counts;
  /** How many chunks each table has. */
  chunks: Record<'groups' | 'users', number>;
}

export interface PlanPage<T extends Table> extends Paced {
  rows: Rows[T][];
  /** The row at which the chunk goes on, if the page is full. */
  next?: number;
  /** With the first page of a chunk of groups: the IdP's own groups that planning met, and where they are nested. */
  external?: { id: string; parents: string[] }[];
}

export async function outlinePlan({ store }: Context, runId: string): Promise<PlanOutline> {
  const { run, plan } = await openRun(store, runId);
  if (!run.estimate) {
    throw new Failure(
      'usage',
      'impossible-transition',
      `Run ${runId} has no finished plan; let it finish, or plan a new run.`,
    );
  }
  const chunks = { groups: plan.chunks('groups').length, users: plan.chunks('users').length };
  return { spec: plan.spec, acceptedPrincipals: plan.acceptedPrincipals, counts: run.counts, chunks };
}

export interface PageParams {
  runId: string;
  table: 'groups' | 'users';
  chunk: number;
  row: number;
}

/** Reads rows of a stored plan, without contacting AEM. */
export async function readPlanPage(
  context: Context,
  { runId, table, chunk, row }: PageParams,
): Promise<PlanPage<Table>> {
  const { records, plan } = await openRun(context.store, runId);
  const blob = row === 0 ? plan.chunks(table)[chunk]?.external : undefined;
  const external = blob === undefined ? undefined : await records.blob<PlanPage<Table>['external']>(blob);
  const all = await plan.rows(table, chunk);
  let [next, bytes] = [row, Buffer.byteLength(JSON.stringify(external ?? []))];
  while (next < all.length && (next === row || bytes < PAGE_BYTES))
    bytes += Buffer.byteLength(JSON.stringify(all[next++]));
  return paced(context, { rows: all.slice(row, next), next: next < all.length ? next : undefined, external });
}
