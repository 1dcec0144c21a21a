import { findingsFor, type Finding } from '../../engine/findings/finding';
import { Acceptances } from '../../engine/history/acceptances';
import type { Doubt } from '../../engine/history/doubts';
import type { Problem } from '../../engine/history/judgement';
import { NOT_YET, type Phase } from '../../engine/run/phase';
import { coveredTwins, subjectOf, validationOf } from './coverage';
import { examineUsers, selectionFor } from './examine-users';
import { judgeUser } from './judge-user';
import { isHarm, weigh } from './problem';
import { problemsOnAllPods } from './users-on-pods';

/** Counts the judge's answers for some users of the run that makes the validation, or of another whose changes stand. */
export const validateUsers: Phase = async (work) => {
  const validation = await validationOf(work);
  const subject = await subjectOf(work);
  const { run, plan, records } = subject;
  // A twin affects only the holders of its name, so step 1 cannot have changed the access of other users.
  const holdersOnly = work.task.stage === 'twins' && plan.spec.policy.checkPaths.length === 0;
  const batch = await examineUsers(work, subject, holdersOnly ? 'holders' : selectionFor(work, subject));
  const acceptances = await Acceptances.ofUsers(records, batch.chunk);
  const answer = await problemsOnAllPods(work, subject, batch, acceptances);
  if (!answer) return NOT_YET;

  const doubts = answer.doubts.filter(({ isNew }) => isNew);
  work.report(doubts.flatMap(describeDoubt));
  for (const { group } of doubts) (validation.doubted ??= []).push(group);
  const problems = new Map<string | undefined, Problem[]>();
  for (const each of answer.problems) problems.set(each.user, [...(problems.get(each.user) ?? []), each]);
  const rulingsOf = new Map(answer.judged.map(({ now, rulings }) => [now.id, rulings]));
  const { acceptedPrincipals } = await coveredTwins(work);
  for (const { entry, found } of batch.users) {
    const { user: planned, conversion, reversion, unreverted } = entry;
    const id = found?.id ?? planned.id;
    const [own = [], rulings = []] = [problems.get(id), rulingsOf.get(id)];
    const foreseen = rulings.flatMap((ruling) => (ruling.foreseen?.runId === run.runId ? ruling.foreseen : []));
    const { open, findings } = weigh(planned.id, own, acceptances, validation, foreseen);
    work.report(findings);
    if (open.length > 0) validation.failingRuns = [...new Set(validation.failingRuns).add(run.runId)];
    if (run !== work.run) continue;
    if (open.some((problem) => isHarm(problem) && problem.runId === run.runId)) validation.ownHarm = true;
    work.report(rulings.flatMap(({ remark }) => findingsFor(remark?.code, { id, type: 'user' }, remark?.detail)));
    const inPlace = (reversion ?? unreverted) ? undefined : conversion;
    const hasLoss = own.some(({ code }) => code === 'access-lost');
    work.report(judgeUser({ spec: plan.spec, planned, conversion: inPlace, acceptedPrincipals, hasLoss }, found));
  }
  await acceptances.save();
  return batch.finish();
};

function describeDoubt({ group, users, names }: Doubt): Finding[] {
  const instead = names.length > 0 ? `, and all have ${names.join(', ')}, which is linked to no group` : '';
  return findingsFor('idp-stopped-sending', { id: group, type: 'group' }, `at least ${users} users lost it${instead}`);
}
