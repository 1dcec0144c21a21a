import { Acceptances } from '../../engine/history/acceptances';
import { entriesIn, presumeMemberships, type Entry } from '../../engine/history/history';
import { commonEvidence, isPlain, judgeUsers, type Inquiry } from '../../engine/history/inquiry';
import { judge } from '../../engine/history/judge';
import type { PlannedUser } from '../../engine/plan/tables';
import type { Task } from '../../engine/run/agenda';
import { findingsOf, moveOn, type BatchResult, type Work } from '../../engine/run/phase';
import type { OpenRun } from '../../engine/run/site';
import { isAddressable, type Policy, type UserFacts } from '../../platform/aem/protocol';

/** Reads do not wait for each other in Oak, and two at a time are still a small load for a live site. */
const PARALLEL_READS = 2;
/** The limit for the planned groups and principals of a batch's users, which count once for each pod. */
const MOST_NAMES = 300_000;

/** `all` of the plan's users, the `holders` who had a name at planning, or the users who are `affected` by the run. */
export type Selection = 'all' | 'holders' | 'affected';

export interface UserBatch {
  chunk: number;
  /** The users of this batch. `found` is null for one who was deleted. */
  users: { entry: Entry; row: number; found: UserFacts | null }[];
  /** Moves the task past the first `count` of them. */
  finish(count?: number): BatchResult;
}

/** Reads the task's next users from a run's journal and from AEM. */
export async function examineUsers(work: Work, subject: OpenRun, selection: Selection): Promise<UserBatch> {
  const { task } = work;
  const { plan } = subject;
  const chunks = plan.chunks('users');
  const isSkipped = ({ chunk }: Task): boolean =>
    selection === 'holders'
      ? chunks[chunk]?.named === false
      : selection === 'affected' && chunks[chunk]?.unaffected === true;
  while (isSkipped(task)) task.chunk++;

  const { chunk } = task;
  const rows = await entriesIn(subject, chunk);
  const isSelected = ({ user, conversion, groups }: Entry): boolean =>
    Boolean({ all: true, holders: user.state.names?.length, affected: conversion ?? groups[0] }[selection]);
  const due = rows.flatMap((entry, row) =>
    row >= task.row && isAddressable(entry.user.id) && isSelected(entry) ? { entry, row } : [],
  );

  const entries = due.slice(0, usersAtOnce(work, rows)).map(({ entry }) => entry);
  await presumeMemberships(subject, entries);
  const ids = entries.map(({ user }) => user.id);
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

/** A validation or a repair looks at all users of its own run and of the latest whole plan, and at the changed users of the rest. */
export function selectionFor(work: Work, { run }: OpenRun): Selection {
  return [work.run.runId, findingsOf(work).wholeRun].includes(run.runId) ? 'all' : 'affected';
}

/**
 * Judges the users for whom something is not, or was not, as this run left it. Only they need their whole history and the evidence.
 * A problem that another run answers for is left to the pass over that run.
 */
export async function judgeBatch(
  inquiry: Inquiry,
  { run: { runId }, records }: OpenRun,
  users: UserBatch['users'],
): ReturnType<typeof judgeUsers> {
  const evidence = commonEvidence(inquiry);
  const recorded = users[0] && (await Acceptances.ofUsers(records, users[0].entry.chunk));
  const unusual = users.flatMap(({ entry, found }) =>
    found && (recorded?.hasAnyOf(entry.user.id) || !isPlain(judge([entry], found, evidence))) ? found : [],
  );
  const { judged, doubts } = await judgeUsers(inquiry, unusual, { only: runId });
  for (const each of judged) each.problems = each.problems.filter((problem) => (problem.runId ?? runId) === runId);
  return { judged, doubts };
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
