import { findingsOf, type Work } from '../../engine/run/phase';
import type { StoredExport } from '../../engine/run/stored-export';
import type { Validation } from '../../engine/run/validation';

// Functions that the phases of a hand-over share.

export type HandoverWork = Work<'check-links' | 'link-groups' | 'hand-over' | 'try-hand-over'>;

export async function exportOf({ task, records }: HandoverWork): Promise<StoredExport | undefined> {
  const blob = task.handover?.idpExport;
  return blob === undefined ? undefined : records.blob<StoredExport>(blob);
}

/** Whether the operator has named one of these users or groups with `--accept`. */
export function isAccepted({ task }: HandoverWork, ...ids: string[]): boolean {
  const named = ids.map((id) => id.toLowerCase());
  return task.handover?.accept?.some((id) => named.includes(id.toLowerCase())) ?? false;
}

/** What this hand-over has done so far. */
export function tallyOf(work: HandoverWork): NonNullable<Validation['handover']> {
  const dryRun = work.task.handover?.dryRun === true;
  return (findingsOf(work).handover ??= { dryRun, usersHandedOver: 0, usersLeft: 0, groupsLinked: 0 });
}
