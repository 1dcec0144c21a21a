import { findingsFor, type Finding, type Subject } from '../../engine/findings/finding';
import type { Hearing } from '../../engine/history/judgement';
import { headerOf, type BatchResult, type Work } from '../../engine/run/phase';
import type { RepairOptions } from '../../engine/run/request';
import type { OpenRun } from '../../engine/run/site';
import type { Validation } from '../../engine/run/validation';
import { SUCCESSES, type Policy, type Receipt, type RepairRoute } from '../../platform/aem/protocol';
import { inquiryOf, subjectOf, validationOf } from '../validation/coverage';
import { examineUsers, judgeBatch, selectionFor } from '../validation/examine-users';

/** The repair under way. */
export interface Repair extends RepairOptions {
  isExcluded(id: string | undefined): boolean;
  /** What it has done so far. */
  tally: NonNullable<Validation['repair']>;
}

export async function repairOf(work: Work): Promise<Repair> {
  const options = work.run.sideJob?.repair ?? { scope: 'run' };
  const ids = options.exclude === undefined ? [] : await work.records.blob<string[]>(options.exclude);
  const excluded = new Set(ids.map((id) => id.toLowerCase()));
  const validation = await validationOf(work);
  validation.repair ??= { dryRun: options.dryRun === true, twinsNested: 0, usersRepaired: 0 };
  return {
    ...options,
    tally: validation.repair,
    isExcluded: (id) => id !== undefined && excluded.has(id.toLowerCase()),
  };
}

/**
 * Judges the task's next users, and keeps only the problems that the repair is to mend. `finish` ends the batch, before
 * the user who is given.
 */
export async function judgeForRepair(
  work: Work,
): Promise<{ repair: Repair; subject: OpenRun; judged: Hearing[]; finish: (before?: string) => BatchResult }> {
  const [repair, subject] = [await repairOf(work), await subjectOf(work)];
  const batch = await examineUsers(work, subject, selectionFor(work, subject));
  const { judged } = await judgeBatch(await inquiryOf(work, subject.plan.spec.policy), subject, batch.users);
  for (const user of judged) {
    user.problems = user.problems.filter(
      (it) => !it.isAccepted && !repair.isExcluded(it.user) && !repair.isExcluded(it.group),
    );
  }
  const finish = (before?: string): BatchResult =>
    batch.finish(before === undefined ? undefined : batch.users.findIndex(({ found }) => found?.id === before));
  return { repair, subject, judged, finish };
}

/**
 * Sends a repair on behalf of the run whose changes it restores, so that a rollback of that run undoes the repair too.
 */
export async function sendRepair(
  work: Work,
  { dryRun, acceptGains = [] }: Repair,
  route: RepairRoute,
  subject: OpenRun,
  items: object[],
  policy: Policy = subject.plan.spec.policy,
): Promise<Receipt> {
  return work.aem.write(route, {
    ...headerOf(work, subject),
    // A gain that was accepted for the plan applied only to the users who had the name at that time.
    policy: { ...policy, acceptedGains: [...(route === 'repair-users' ? policy.acceptedGains : []), ...acceptGains] },
    ownStamps: await work.site.ownStamps(),
    dryRun,
    items,
  });
}

/** A completed repair is a finding of the run. A failed repair or a dry run is a finding of the validation. */
export function reportRepair(work: Work, { dryRun }: Repair, subject: Subject, code: string, detail?: string): void {
  const isDone = code === 'user-repaired' || (SUCCESSES.includes(code) && code !== 'unchanged');
  const codes: Record<'user' | 'group', Finding['code']> = dryRun
    ? { user: 'would-repair-user', group: 'would-repair-twin' }
    : { user: 'user-repaired', group: 'twin-repaired' };
  const findings = findingsFor(isDone ? codes[subject.type ?? 'group'] : code, subject, detail);
  if (isDone && !dryRun) work.reportForGood(findings);
  else work.report(findings);
}
