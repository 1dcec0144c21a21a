import type { Plan } from '../plan/plan';
import type { Checkpoint } from '../run/checkpoint';
import { groupRecords } from './groups';
import { linkRecords } from './links';
import { isRemoved, isUndecided, membershipRecords } from './memberships';
import { hasOutcome, type Journal } from './outcomes';
import { PHASES } from '../run/agenda';
import { userRecords } from './users';

// A run's journal is not stored separately. It is the plan, up to the row that each step has reached, corrected by the
// outcomes that AEM has reported. The files of this folder turn it into typed records, and no other code interprets it.

export * from './groups';
export * from './links';
export * from './memberships';
export * from './outcomes';
export * from './users';

/** For each table, what the run has done to the rows of one chunk. */
export const RECORDS = { groups: groupRecords, users: userRecords, memberships: membershipRecords, links: linkRecords };

export const UNDO_ROUTES = ['restore-members', 'revert-users', 'remove-twins', 'unlink-groups'] as const;

/** How many of a rollback's changes the repository has `refused`, and how many it had to leave for other reasons. */
export async function countUnfinished({ plan }: Journal): Promise<{ refused: number; leftovers: number }> {
  const counts = { refused: 0, leftovers: 0 };
  for (const route of UNDO_ROUTES) {
    for await (const [, outcomes] of plan.amendedRows(route, PHASES[route].table)) {
      if (hasOutcome(outcomes, 'write-failed')) counts.refused++;
      if (isUndecided(outcomes) || hasOutcome(outcomes, 'name-kept', 'twin-kept', 'link-kept')) counts.leftovers++;
    }
  }
  return counts;
}

/** @deprecated Use {@link RECORDS}, as for the next two. */
export const twinWork = async (run: Checkpoint, plan: Plan, chunk: number): Promise<unknown[]> =>
  (await groupRecords({ run, plan }, chunk)).map(({ work }) => work);
export const conversions = (run: Checkpoint, plan: Plan, chunk: number): Promise<unknown[]> =>
  userRecords({ run, plan }, chunk);
export const removals = async (run: Checkpoint, plan: Plan, chunk: number): Promise<boolean[]> =>
  (await membershipRecords({ run, plan }, chunk)).map(isRemoved);
