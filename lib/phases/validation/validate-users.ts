import { Acceptances } from '../../engine/run/acceptances';
import { hasReached } from '../../engine/run/checkpoint';
import { NOT_YET, type Phase } from '../../engine/run/phase';
import { coveredTwins, subjectOf, validationOf } from './coverage';
import { examineUsers, existing } from './examine-users';
import { judgeUser } from './judge-user';
import { findLateRestorations } from './late-restorations';
import { byUser, isHarm, weigh } from './problem';
import { problemsOnAllPods } from './users-on-pods';

/** Compares some users with the journal of the run that makes the validation, or of another whose changes stand. */
export const validateUsers: Phase = async (work) => {
  const validation = await validationOf(work);
  const subject = await subjectOf(work);
  const { run, plan, records } = subject;
  const isOwn = run === work.run;
  // A twin affects only the holders of its name, so step 1 cannot have changed the access of other users.
  const holdersOnly = work.task.stage === 'twins' && plan.spec.policy.checkPaths.length === 0;
  const batch = await examineUsers(work, subject, holdersOnly ? 'holders' : isOwn ? 'all' : 'affected');

  const acceptances = await Acceptances.ofUsers(records, batch.chunk);
  const onAllPods = await problemsOnAllPods(work, subject, batch, acceptances);
  if (!onAllPods) return NOT_YET;

  const problems = byUser(onAllPods);
  const restorations = await findLateRestorations(subject, existing(batch));
  const { acceptedPrincipals } = await coveredTwins(work);
  const cutoverBegun = run.reach['remove-members'] !== undefined;
  for (const { planned, conversion, row, found } of batch.users) {
    const own = problems.get(planned.id) ?? [];
    const restored = restorations.filter(({ user }) => user === planned.id);
    const { open, findings } = weigh(planned.id, own, acceptances, validation, restored);
    work.report(findings);
    if (open.length > 0) validation.failingRuns = [...new Set(validation.failingRuns).add(run.runId)];
    if (!isOwn) continue;
    if (open.some(isHarm)) validation.ownHarm = true;
    const inPlace = hasReached(run, 'revert-users', batch.chunk, row) ? undefined : conversion;
    const hasLoss = own.some(({ code }) => code === 'access-lost');
    const expected = { spec: plan.spec, planned, conversion: inPlace, acceptedPrincipals, cutoverBegun, hasLoss };
    work.report(judgeUser(expected, found));
  }
  await acceptances.save();
  return batch.finish();
};
