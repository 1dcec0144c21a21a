import type { Task } from '../../engine/run/agenda';
import { conversions, migratedGroups, reversions } from '../../engine/run/journal';
import { moveOn, type BatchResult, type Work } from '../../engine/run/phase';
import type { OpenRun } from '../../engine/run/site';
import { isAddressable, type Policy, type UserFacts } from '../../platform/aem/protocol';
import type { Examined } from './oddities';
import { handovers } from '../../engine/run/handover-journal';
import type { PlannedUser } from '../../engine/plan/tables';

/** Reads do not wait for each other in Oak, and two at a time are still a small load for a live site. */
const PARALLEL_READS = 2;
/** The limit for the planned groups and principals of a batch's users, which count once for each pod. */
const MOST_NAMES = 300_000;

/** `all` of the plan's users, the `holders` who had a name at planning, or the users who are `affected` by the run. */
export type Selection = 'all' | 'holders' | 'affected';

export interface UserBatch {
  chunk: number;
  /** The users of this batch. `found` is null for one who was deleted. */
  users: (Omit<Examined, 'found'> & { row: number; found: UserFacts | null })[];
  /** Moves the task past the first `count` of them. */
  finish(count?: number): BatchResult;
}

/** Reads the task's next users from a run's journal and from AEM. */
export async function examineUsers(work: Work, { run, plan }: OpenRun, selection: Selection): Promise<UserBatch> {
  const { task } = work;
  const chunks = plan.chunks('users');
  const isSkipped = ({ chunk }: Task): boolean =>
    selection === 'holders'
      ? chunks[chunk]?.named === false
      : selection === 'affected' && chunks[chunk]?.unaffected === true;
  while (isSkipped(task)) task.chunk++;

  const { chunk } = task;
  const migrated = await migratedGroups(plan);
  const rows = await conversions(run, plan, chunk);
  const reverted = run.reach['revert-users'] ? await reversions(run, plan, chunk) : [];
  const handoverOf = await handovers(run, plan, chunk);
  const due = rows
    .map(({ user: planned, conversion }, row) => {
      const groups = planned.exclusion === undefined ? planned.groups.filter((group) => migrated.has(group)) : [];
      return { planned, conversion, reversion: reverted[row], handover: handoverOf(row), groups, row };
    })
    .filter(({ planned, conversion, groups, row }) => {
      const isSelected = { all: true, holders: planned.state.names?.length, affected: conversion ?? groups[0] }[
        selection
      ];
      return row >= task.row && isAddressable(planned.id) && Boolean(isSelected);
    });
  const ids = due.slice(0, usersAtOnce(work, rows)).map(({ planned }) => planned.id);
  const found = await findUsers(work, plan.spec.policy, ids);
  return {
    chunk,
    users: due.slice(0, found.length).map((user, index) => ({ ...user, found: found[index] ?? null })),
    finish: (count = found.length) => ({
      items: count,
      done: moveOn(task, due[count]?.row ?? rows.length, rows.length, chunks.length),
    }),
  };
}

export function existing({ users }: UserBatch): Examined[] {
  return users.filter((user): user is typeof user & Examined => user.found !== null);
}

/** All pods' answers are in memory at once. So with more pods, or more groups for each user, a batch has fewer users. */
function usersAtOnce({ size, pods }: Work, chunk: { user: PlannedUser }[]): number {
  const names = chunk.reduce((sum, { user }) => sum + user.groups.length + user.principals.length, 0);
  const fitting = (chunk.length * MOST_NAMES) / Math.max(1, names * pods.length);
  return Math.ceil(Math.min(size / Math.max(1, pods.length - 1), fitting));
}

/** The answers for the IDs in order, up to the point where AEM ran out of time. */
async function findUsers({ aem }: Work, policy: Policy, ids: string[]): Promise<(UserFacts | null)[]> {
  const share = Math.ceil(ids.length / PARALLEL_READS);
  const parts = Array.from({ length: PARALLEL_READS }, (_, part) => ids.slice(part * share, (part + 1) * share));
  const answers = await Promise.all(parts.filter((part) => part.length > 0).map((part) => aem.findUsers(policy, part)));
  const cutShort = answers.findIndex((answer) => answer.length < share);
  return answers.slice(0, cutShort < 0 ? undefined : cutShort + 1).flat();
}
