import type { Bundle } from '../../platform/aem/bundle';
import type { RunInAem } from '../../platform/aem/protocol';
import { Failure } from '../../platform/failure';
import { stampOf } from '../plan/spec';
import { isWriting } from './agenda';
import type { Checkpoint } from './checkpoint';
import type { RunStore } from './run-store';
import { agendaOf } from './state';

/** A run by its ID, and by the time of its plan if that is known. */
type Named = Pick<RunInAem, 'run' | 'plannedAt'>;

/** What all pods together remember. With `searchUsers`, `stamps` has the timestamps that look like a run's. */
export async function runsInAem(pods: Bundle[], searchUsers?: true): Promise<{ runs: RunInAem[]; stamps: string[] }> {
  const answers = await Promise.all(pods.map((pod) => pod.runs({ searchUsers })));
  const merged = new Map<string, RunInAem>();
  for (const next of answers.flatMap(({ runs }) => runs)) {
    const known = merged.get(next.run) ?? next;
    merged.set(next.run, {
      run: next.run,
      plannedAt: known.plannedAt ?? next.plannedAt,
      batch: Math.max(known.batch, next.batch),
      epoch: Math.max(known.epoch, next.epoch),
      undone: known.undone || next.undone,
      stands: (known.stands || next.stands) && !known.undone && !next.undone,
      marked: known.marked && next.marked,
    });
  }
  return { runs: [...merged.values()], stamps: [...new Set(answers.flatMap(({ stamps }) => stamps))] };
}

/** The runs of release 0.2.0 of which only timestamps on users are left. Each gets an ID, so that it can be forgotten. */
export function runsBehind(stamps: string[], known: Named[]): Required<Named>[] {
  // A run that only a ledger knows could have written any of them.
  if (known.some(({ plannedAt }) => plannedAt === undefined)) return [];
  const explained = new Set(
    known.flatMap(({ plannedAt: createdAt = '' }) => [createdAt, stampOf({ createdAt, timestamps: 'ahead' })]),
  );
  const times = stamps.filter((stamp) => !explained.has(stamp)).map(timeOfPlan);
  return [...new Set(times)].map((plannedAt) => ({ run: `run-of-${plannedAt.replace(/\D/g, '')}`, plannedAt }));
}

function timeOfPlan(stamp: string): string {
  const earlier = new Date(stamp);
  if (earlier.getTime() <= Date.now()) return stamp;
  earlier.setUTCFullYear(earlier.getUTCFullYear() - 10);
  return earlier.toISOString();
}

/** What AEM remembers of a run, if AEM has saved a batch that the run's records cannot account for. */
export async function aheadOf(records: RunStore, run: Checkpoint, inAem: RunInAem[]): Promise<RunInAem | undefined> {
  const found = inAem.find((each) => each.run === run.runId);
  const recorded = (found?.batch ?? 0) - (mayAwaitReceipt(run) ? 1 : 0);
  if (recorded < run.batch) return undefined;
  // A concurrent invocation may have gone on from this checkpoint, or have overwritten the one that records the batch.
  const [newer, overwritten] = await Promise.all([records.checkpoint(run.seq + 1), records.afterBatch(recorded)]);
  return newer || (overwritten && overwritten.seq <= run.seq) ? undefined : found;
}

export function olderRecords({ runId, estimate }: Checkpoint): Failure {
  const cause = `The records of run ${runId} are older than AEM: the run has written more since they were stored`;
  const otherwise = estimate
    ? `\`aem-identity rollback ${runId}\` undoes the run without taking access away, and you can then plan again`
    : `give the run up with \`aem-identity forget ${runId} --yes\``;
  return new Failure('refused', 'records-missing', `${cause}; use its latest records. If they are lost, ${otherwise}.`);
}

/** Whether the run may have sent a batch whose answer it has not recorded yet. */
function mayAwaitReceipt({ state }: Checkpoint): boolean {
  const tasks = agendaOf(state)?.tasks ?? [];
  const [first] = tasks;
  const hasBegun = first?.phase !== 'preflight' && (first?.phase !== 'claim' || first.ledgerLost);
  return tasks.some((task) => isWriting(task) && (task.receiptOnly ?? hasBegun));
}
