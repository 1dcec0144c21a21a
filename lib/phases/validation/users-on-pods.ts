import type { Acceptances } from '../../engine/history/acceptances';
import type { Doubt } from '../../engine/history/doubts';
import type { Hearing, Problem } from '../../engine/history/judgement';
import { disagreement } from '../../engine/history/pods';
import type { Work } from '../../engine/run/phase';
import type { OpenRun } from '../../engine/run/site';
import type { Bundle } from '../../platform/aem/bundle';
import { askInFull } from '../../platform/aem/in-full';
import { awaitAgreement, otherPods, withProblemsOf } from './across-pods';
import { inquiryOf, validationOf } from './coverage';
import { judgeBatch, type UserBatch } from './examine-users';
import { isAccepted } from './problem';

/** The users of a batch who differ between one pod and the run's own pod, in the state that the other pod has. */
interface Dissent {
  pod: Bundle;
  users: UserBatch['users'];
}

/** The problems of a batch of users on any pod, and the judgements on the run's own. Undefined while the pods are given time to agree. */
export async function problemsOnAllPods(
  work: Work,
  subject: OpenRun,
  batch: UserBatch,
  acceptances: Acceptances,
): Promise<{ problems: Problem[]; judged: Hearing[]; doubts: Doubt[] } | undefined> {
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
  const { policy } = subject.plan.spec;
  const inquiry = { ...(await inquiryOf(work, policy)), dropped: (validation.dropped ??= {}) };
  const { judged, doubts } = await judgeBatch(inquiry, subject, batch.users);
  let problems = judged.flatMap((each) => each.problems);
  for (const { pod, users } of dissents) {
    const there = await judgeBatch(await inquiryOf({ ...work, aem: pod }, policy), subject, users);
    const found = there.judged.flatMap((each) => each.problems);
    problems = withProblemsOf(pod, problems, found, ({ user }) => differing.has(user));
  }
  // Another problem of the same user is more specific than the finding that the pods differ.
  const explained = new Set(problems.filter(isOpen).map(({ user }) => user));
  return { problems: [...problems, ...counted.filter(({ user }) => !explained.has(user))], judged, doubts };
}

/** Users who are left alone are not compared. For example, each pod creates its own copy of a technical account. */
async function dissentOf(pod: Bundle, { plan }: OpenRun, batch: UserBatch): Promise<Dissent> {
  const compared = batch.users.filter(({ entry }) => entry.user.exclusion === undefined);
  const ids = compared.map(({ entry }) => entry.user.id);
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
  for (const { row, entry, found } of dissents.flatMap((dissent) => dissent.users)) {
    const earlier = differences.get(row)?.detail ?? [];
    const detail = [...new Set([...earlier, ...disagreement(here.get(row) ?? null, found)])].sort();
    differences.set(row, {
      kind: 'pods',
      code: 'user-differs',
      user: found?.id ?? entry.user.id,
      principal: detail.join(),
      detail,
    });
  }
  return differences;
}
