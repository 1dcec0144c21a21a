import type { Acceptances } from '../../engine/run/acceptances';
import type { Work } from '../../engine/run/phase';
import type { OpenRun } from '../../engine/run/site';
import type { Bundle } from '../../platform/aem/bundle';
import { askInFull } from '../../platform/aem/in-full';
import type { UserFacts } from '../../platform/aem/protocol';
import { awaitAgreement, otherPods, withProblemsOf } from './across-pods';
import { validationOf } from './coverage';
import { existing, type UserBatch } from './examine-users';
import { isAccepted, type Problem } from './problem';
import { findProblems } from './user-problems';

/** The users of a batch who differ between one pod and the run's own pod, in the state that the other pod has. */
interface Dissent {
  pod: Bundle;
  users: UserBatch['users'];
}

/** The problems of a batch of users, on any pod. Undefined while the pods are given time to agree. */
export async function problemsOnAllPods(
  work: Work,
  subject: OpenRun,
  batch: UserBatch,
  acceptances: Acceptances,
): Promise<Problem[] | undefined> {
  const validation = await validationOf(work);
  const dissents = await Promise.all(otherPods(work).map((pod) => dissentOf(pod, subject, batch)));
  const differences = differencesOf(batch, dissents);
  const isOpen = (problem: Problem): boolean => !isAccepted(problem.user ?? '', problem, acceptances, validation);
  const open = [...differences].filter(([, problem]) => isOpen(problem)).map(([row]) => row);
  const lasting = await awaitAgreement(work, open, 'user(s)');
  if (!lasting) return undefined;

  const counted = [...differences]
    .filter(([row, problem]) => lasting.has(row) || !isOpen(problem))
    .map(([, problem]) => problem);
  const differing = new Set(counted.map(({ user }) => user));
  let problems = await findProblems(work, subject, existing(batch));
  for (const { pod, users } of dissents) {
    const found = await findProblems({ ...work, aem: pod }, subject, existing({ ...batch, users }));
    problems = withProblemsOf(pod, problems, found, ({ user }) => differing.has(user));
  }
  // Another problem of the same user is more specific than the finding that the pods differ.
  const explained = new Set(problems.filter(isOpen).map(({ user }) => user));
  return [...problems, ...counted.filter(({ user }) => !explained.has(user))];
}

/** Users who are left alone are not compared. For example, each pod creates its own copy of a technical account. */
async function dissentOf(pod: Bundle, { plan }: OpenRun, batch: UserBatch): Promise<Dissent> {
  const compared = batch.users.filter(({ planned }) => planned.exclusion === undefined);
  const ids = compared.map(({ planned }) => planned.id);
  const there = await askInFull(ids, (some) => pod.findUsers(plan.spec.policy, some));
  const users = compared.flatMap((user, index) => {
    const found = there[index] ?? null;
    return disagreement(user.found, found).length > 0 ? { ...user, found } : [];
  });
  return { pod, users };
}

/** By row, what the pods disagree about. */
function differencesOf({ users }: UserBatch, dissents: Dissent[]): Map<number, Problem> {
  const here = new Map(users.map(({ row, found }) => [row, found]));
  const differences = new Map<number, Problem>();
  for (const { row, planned, found } of dissents.flatMap((dissent) => dissent.users)) {
    const earlier = differences.get(row)?.detail ?? [];
    const detail = [...new Set([...earlier, ...disagreement(here.get(row) ?? null, found)])].sort();
    differences.set(row, { kind: 'pods', code: 'user-differs', user: planned.id, principal: detail.join(), detail });
  }
  return differences;
}

/** What one pod has for a user and the other pod lacks. The principals include each of the user's names. */
function disagreement(a: UserFacts | null, b: UserFacts | null): string[] {
  if (!a || !b) return a === b ? [] : ['the user itself'];
  const traitsOf = ({ state, groups, principals }: UserFacts): Set<string> =>
    new Set([
      ...principals,
      ...groups.map((group) => `stored in ${group}`),
      ...(state.externalId === undefined ? [] : [`external ID ${state.externalId}`]),
    ]);
  const [ofA, ofB] = [traitsOf(a), traitsOf(b)];
  return [...ofA, ...ofB].filter((trait) => ofA.has(trait) !== ofB.has(trait));
}
