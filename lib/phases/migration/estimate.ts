import { Failure } from '../../platform/failure';
import type { Plan } from '../../engine/plan/plan';
import type { Table } from '../../engine/plan/tables';
import type { Checkpoint } from '../../engine/run/checkpoint';
import { stateBytesPerMs } from '../../engine/run/pacing';
import type { Settings } from '../../platform/settings/settings';

/** Applying and cutting over take about this many times as long as planning (docs/performance.md). */
const WORK_PER_PLANNING = 7;
/** Step 2 and two validations read the users; step 3 and those validations read the memberships. */
const READS: Record<Table, number> = { groups: 1, users: 3, memberships: 3, links: 0 };
/** The bytes for a checkpoint, its related reads, and an occasional page of findings. */
const BYTES_PER_BATCH = 3_000;
const KEYS_PER_BATCH = 2;
const MAX_KEYS = 200_000;
/** A workspace with the production bandwidth has the production storage too. */
const storageBytes = ({ stateMegabytesPerMinute }: Settings): number => (stateMegabytesPerMinute > 2 ? 1e9 : 200e6);

/** How long the rest of the run will take and how much State traffic it needs. Refuses a run that cannot fit. */
export function estimate(run: Checkpoint, plan: Plan, settings: Settings): NonNullable<Checkpoint['estimate']> {
  let [stored, traffic, items] = [0, 0, 0];
  for (const [table, reads] of Object.entries(READS) as [Table, number][]) {
    const bytes = plan.chunks(table).reduce((sum, chunk) => sum + chunk.bytes, 0);
    stored += bytes;
    traffic += reads * bytes;
    // A validation only checks that the memberships are stored intact, which takes no work for each one.
    items += (table === 'memberships' ? 1 : reads) * plan.count(table);
  }
  const batches = run.seq + Math.ceil(items / settings.batchSize);
  // The batches count twice, because a rollback must fit as well.
  if (stored + 2 * batches * BYTES_PER_BATCH > storageBytes(settings) || 2 * batches * KEYS_PER_BATCH > MAX_KEYS) {
    const cause = `This run and its rollback need about ${2 * batches} batches and ${Math.ceil(stored / 1e6)} MB of plan, more than State can store`;
    throw new Failure(
      'refused',
      'run-too-large',
      `${cause}; migrate in parts with --limit, or raise AEM_IDENTITY_BATCH_SIZE if you have lowered it.`,
    );
  }
  const stateBytes = traffic + batches * BYTES_PER_BATCH;
  const { maxRate } = run.pace;
  const ms = Math.max(
    WORK_PER_PLANNING * run.busyMs,
    stateBytes / stateBytesPerMs(settings),
    maxRate > 0 ? (1000 * items) / maxRate : 0,
  );
  return { seconds: Math.ceil(ms / 1000), stateBytes };
}
