import type { Policy, Preflight } from '../../platform/aem/protocol';
import { AEM_SYSTEM_PRINCIPALS } from '../../platform/aem/system-principals';
import { describeFailure, Failure } from '../../platform/failure';
import { blocked, describeBlocker } from '../../engine/findings/blockers';
import type { Finding } from '../../engine/findings/finding';
import { without } from '../../engine/plan/tables';
import { halt } from '../../engine/run/batch';
import { FINISHED, type Phase, type Work } from '../../engine/run/phase';
import { checkRecords, findingOf, refuseGaps } from '../../engine/run/records-check';
import { task as newTask, validation, type PhaseName, type Task } from '../../engine/run/agenda';
import { goalOf } from '../../engine/run/state';
import { hasBeenOvertaken } from './stale-plan';

export { blocked, describeBlocker };

/** Checks that AEM is configured so that names take effect: before the plan, before apply, and before the cut-over. */
export const preflight: Phase = async (work) => {
  const { run, task, plan, site, aem, pods } = work;
  const { policy } = plan.spec;
  const answer = await aem.preflight(policy);
  const willSync = plan.spec.timestamps === 'now' || goalOf(run.state) === 'handover';
  const blockers = [...findBlockers(answer, policy), ...(willSync ? findSyncBlockers(answer, policy) : [])];
  if (goalOf(run.state) !== 'plan') {
    if (blockers.length > 0) throw Failure.from(blocked(blockers));
    await refuseGaps(site, (await checkRecords(site, pods)).gaps);
    return { ...FINISHED, first: await furtherChecks(work) };
  }
  work.report(blockers);
  if (blockers.length > 0) {
    halt(run, task, blocked(blockers));
    return FINISHED;
  }
  await site.requireIntact();
  const { gaps } = await checkRecords(site, pods);
  work.report(gaps.map(findingOf));
  await refuseGaps(site, gaps).catch((error: unknown) => halt(run, task, describeFailure(error)));
  if (gaps.length > 0) return FINISHED;
  work.report(findSideEffects(answer, policy));
  work.report([{ code: plan.spec.timestamps === 'ahead' ? 'timestamps-ahead' : 'timestamps-now', id: policy.idp }]);
  const { protection, handlers } = answer.platform;
  plan.recordChoices(answer.acceptedPrincipals, without(policy.checkPaths, answer.uncheckablePaths), {
    protection,
    handler: handlers?.[policy.idp],
  });
  const checks: PhaseName[] = (await site.enrolled()).length > 0 ? ['read-plans'] : [];
  if (pods.length > 1) checks.push('compare-instances');
  return { ...FINISHED, first: checks.map((phase) => newTask(phase, { refusable: true })) };
};

/** The further checks that are needed before the first write, if any. */
async function furtherChecks(work: Work): Promise<Task[]> {
  const { run, site } = work;
  if (goalOf(run.state) === 'handover') return [];
  if (goalOf(run.state) === 'apply') {
    return (await hasBeenOvertaken(work)) ? [newTask('refuse-stale-plan', { refusable: true })] : [];
  }
  const { at, failure } = await site.verdictOn(run);
  // The state of several pods changes with each synchronized package, so the pods are compared once more.
  const isDue = at === undefined || failure !== undefined || work.pods.length > 1;
  return isDue ? validation('before-cutover').map((task) => ({ ...task, refusable: true })) : [];
}

export function findBlockers(answer: Preflight, { idp }: Policy): Finding[] {
  if (answer.missingRights.length > 0) return answer.missingRights.map((id) => ({ code: 'service-user-rights', id }));
  const { mappedIdps, systemPrincipals } = answer.platform;
  if (!systemPrincipals || answer.isOutdated) return [{ code: 'bundle-outdated', id: idp }];
  const blockers = findUnlisted(answer.listed, without(AEM_SYSTEM_PRINCIPALS, systemPrincipals), idp);
  if (answer.support === 'no-sync-handler') {
    blockers.push({ code: 'sync-handler-missing', id: idp });
  } else if (answer.support === 'no-dynamic-groups') {
    const detail = `mapped: ${mappedIdps.join(', ') || 'none'}`;
    blockers.push(
      mappedIdps.includes(idp) ? { code: 'dynamic-groups-off', id: idp } : { code: 'idp-not-mapped', id: idp, detail },
    );
  }
  // The service user's own groups appear among the automatic memberships, so report them first.
  const ownGroups = answer.unacceptedGains.length > 0 ? (answer.serviceUserGroups ?? []) : [];
  if (ownGroups.length > 0) {
    return [...blockers, ...ownGroups.map((id): Finding => ({ code: 'service-user-in-group', id, type: 'group' }))];
  }
  return [
    ...blockers,
    ...answer.unacceptedGains.map((id): Finding => ({ code: 'auto-membership-gain', id, type: 'group' })),
  ];
}

/** The settings that would make users lose their groups when the IdP syncs them. */
export function findSyncBlockers({ platform }: Preflight, { idp }: Policy): Finding[] {
  const { nestingDepth, suffixesUserIds } = platform.handlers?.[idp] ?? {};
  if (nestingDepth === 0) return [{ code: 'sync-erases-groups', id: idp }];
  return suffixesUserIds ? [{ code: 'login-misses-account', id: idp }] : [];
}

/** The principals that `systemPrincipalNames` lacks: the product's service user, or those that AEM itself needs. */
function findUnlisted(isOursListed: boolean, aems: string[], idp: string): Finding[] {
  if (isOursListed) return aems.map((id) => ({ code: 'aem-principal-missing', id }));
  const detail = aems.length > 0 ? { detail: `also add AEM's own ${aems.join(', ')}` } : {};
  return [{ code: 'system-principal-missing', id: idp, ...detail }];
}

/** What changes for people although their principals stay the same. */
export function findSideEffects({ platform, uncheckablePaths }: Preflight, { idp }: Policy): Finding[] {
  const findings: Finding[] = [{ code: 'remove-member-ineffective', id: idp }];
  if (platform.protection === 'Protected') findings.push({ code: 'profiles-protected', id: idp });
  const hasProvider = platform.registeredIdps.includes(idp);
  if (hasProvider) findings.push({ code: 'idp-may-delete-users', id: idp });
  if (platform.mappedIdps.includes(idp) && platform.loginIdps?.includes(idp) === !hasProvider) {
    findings.push({ code: hasProvider ? 'login-module-unused' : 'login-module-without-provider', id: idp });
  }
  return [...findings, ...uncheckablePaths.map((id): Finding => ({ code: 'path-uncheckable', id }))];
}
