import { findingsFor, type Finding, type Subject } from '../../engine/findings/finding';
import { headerOf, type Work } from '../../engine/run/phase';
import type { RepairOptions } from '../../engine/run/request';
import type { OpenRun } from '../../engine/run/site';
import type { Validation } from '../../engine/run/validation';
import type { Policy, Receipt, RepairRoute } from '../../platform/aem/protocol';
import { validationOf } from '../validation/coverage';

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
    ...(await work.site.syncClues(policy.idp)),
    dryRun,
    items,
  });
}

/** A completed repair is a finding of the run. A failed repair or a dry run is a finding of the validation. */
export function reportRepair(work: Work, { dryRun }: Repair, subject: Subject, code: string, detail?: string): void {
  const isDone = [
    'twin-nested',
    'twin-created',
    'link-nested',
    'link-created',
    'link-marked',
    'user-repaired',
  ].includes(code);
  const codes: Record<'user' | 'group', Finding['code']> = dryRun
    ? { user: 'would-repair-user', group: 'would-repair-twin' }
    : { user: 'user-repaired', group: 'twin-repaired' };
  const findings = findingsFor(isDone ? codes[subject.type ?? 'group'] : code, subject, detail);
  if (isDone && !dryRun) work.reportForGood(findings);
  else work.report(findings);
}
