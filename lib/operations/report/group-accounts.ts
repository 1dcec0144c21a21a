import { groupRecords, isCutOver, remarksIn } from '../../engine/history/journal';
import { narrowsUsers } from '../../engine/plan/spec';
import type { PlannedGroup } from '../../engine/plan/tables';
import type { Snapshot } from './format';
import { refusedFate, waitingFate, type Account, type Fate } from './identity';
import type { Note, NoteFinder } from './notes';

export interface GroupAccount extends Account<PlannedGroup['twin']> {
  parents: string[];
  /** Whether it was external before the run, to any IdP. */
  external: boolean;
}

/** Whether a migrated group stores its planned members, where they have no note that says otherwise. */
export function storesMembers({ run, plan }: Snapshot, notes: Note[]): boolean {
  return notes.find((note) => note.stored !== undefined)?.stored ?? !isCutOver(run, plan);
}

/** What has become of each group of a chunk, and of its twin. */
export async function accountForGroups(snapshot: Snapshot, find: NoteFinder, chunk: number): Promise<GroupAccount[]> {
  const { run, plan } = snapshot;
  return (await groupRecords(snapshot, chunk)).map(({ group, isMigrated, isWaiting, work, undoing, remarks }) => {
    const notes = find('group', group.id);
    const reasons = remarksIn(...remarks, ...notes);
    const has = (code: string): boolean => reasons.some((reason) => reason.code === code);
    const external = group.exclusion === 'other-idp' || group.exclusion === 'external-group';
    const account = (fate: Fate, after?: PlannedGroup['twin']): GroupAccount => {
      return { id: group.id, parents: group.parents, external, before: group.twin, after, fate, reasons };
    };

    if (has('group-gone')) return account('deleted');
    if (group.exclusion !== undefined) return account('left-alone', group.twin);
    if (isWaiting) return account(waitingFate(run), group.twin);
    if (!isMigrated) return account(refusedFate(remarks), has('twin-name-taken') ? 'taken' : group.twin);
    if (undoing === 'kept') return account('partly-rolled-back', 'nested');
    if (undoing) return account('rolled-back', work === 'created' ? 'absent' : 'unnested');
    const twin = has('twin-unlinked') ? 'unnested' : 'nested';
    if (storesMembers(snapshot, notes) || has('cutover-refused')) return account(work ? 'twinned' : 'unchanged', twin);
    const partly = narrowsUsers(plan.spec) || notes.some((note) => note.keepsMembers);
    return account(partly ? 'partly-migrated' : 'migrated', twin);
  });
}
