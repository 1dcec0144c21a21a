import type { Plan } from '../plan/plan';
import type { PlannedGroup } from '../plan/tables';
import { hasReached, type Checkpoint } from '../run/checkpoint';
import { hasOutcome, remarksIn, wentAsAsked, type Journal, type Remark } from './outcomes';

/** What one run has done to a group. */
export interface GroupRecord {
  group: PlannedGroup;
  /** Whether the run migrates the group's members. It does not if the plan or step 1 has left the group alone. */
  isMigrated: boolean;
  /** Step 1 has something to do for the group, and has not reached it yet. */
  isWaiting: boolean;
  /** Whether step 1 has nested an existing twin, or created and nested the twin. */
  work?: 'nested' | 'created';
  /** What a rollback has done about that work. A twin that it found `missing` needed no write. */
  undoing?: 'removed' | 'missing' | 'kept';
  remarks: Remark[];
}

const HAS_TWIN = ['twin-created', 'twin-nested', 'unchanged'];

export function needsTwin(group: PlannedGroup): boolean {
  return group.exclusion === undefined && group.twin !== 'nested';
}

export async function groupRecords({ run, plan }: Journal, chunk: number): Promise<GroupRecord[]> {
  const [creations, removals] = [
    await plan.outcomes('create-twins', chunk),
    await plan.outcomes('remove-twins', chunk),
  ];
  return (await plan.rows('groups', chunk)).map((group, row) => {
    const [creation, removal] = [creations.get(row), removals.get(row)];
    const isWaiting = needsTwin(group) && !hasReached(run, 'create-twins', chunk, row);
    const code = creation?.[0]?.code ?? (group.twin === 'absent' ? 'twin-created' : 'twin-nested');
    const work =
      needsTwin(group) && !isWaiting ? (['created', 'nested'] as const).find((it) => code === `twin-${it}`) : undefined;
    const undoing = wentAsAsked(removal) ? 'removed' : hasOutcome(removal, 'unchanged') ? 'missing' : 'kept';
    return {
      group,
      isMigrated: group.exclusion === undefined && wentAsAsked(creation, ...HAS_TWIN),
      isWaiting,
      work,
      undoing: work && hasReached(run, 'remove-twins', chunk, row) ? undoing : undefined,
      remarks: remarksIn({ code: group.exclusion }, ...(creation ?? []), ...(removal ?? [])),
    };
  });
}

/** The IDs of the run's groups that pass a test. */
export async function groupsWhere(journal: Journal, passes: (record: GroupRecord) => boolean): Promise<string[]> {
  const chunks = await Promise.all(journal.plan.chunks('groups').map((_, chunk) => groupRecords(journal, chunk)));
  return chunks.flat().flatMap((record) => (passes(record) ? record.group.id : []));
}

/** Whether the run had nested the twin, and it is gone since the rollback. */
export function isUndone({ undoing }: GroupRecord): boolean {
  return undoing === 'removed' || undoing === 'missing';
}

/** The groups whose members are migrated: the plan's groups, without those that step 1 had to leave alone. */
export async function migratedGroups(plan: Plan): Promise<Set<string>> {
  const migrated = new Set<string>();
  for (let chunk = 0; chunk < plan.chunks('groups').length; chunk++) {
    const outcomes = await plan.outcomes('create-twins', chunk);
    (await plan.rows('groups', chunk)).forEach((group, row) => {
      if (group.exclusion === undefined && wentAsAsked(outcomes.get(row), ...HAS_TWIN)) migrated.add(group.id);
    });
  }
  return migrated;
}

/** The migrated groups whose twin the run found or has made. */
export function twinsInPlace(run: Checkpoint, plan: Plan): Promise<string[]> {
  return groupsWhere({ run, plan }, ({ isMigrated, isWaiting }) => isMigrated && !isWaiting);
}

/** The migrated groups whose twin has not been removed by a rollback. */
export async function twinnedGroups(run: Checkpoint, plan: Plan): Promise<Set<string>> {
  return new Set(await groupsWhere({ run, plan }, ({ isMigrated, undoing }) => isMigrated && undoing !== 'removed'));
}
