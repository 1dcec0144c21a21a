import type { Work } from '../../engine/run/phase';
import type { UserFacts } from '../../platform/aem/protocol';

const NO_NAME = '(no IdP name)';

/** Warns, once for each name, of users whose IdP may be this one under an old or misspelt name. */
export async function reportOtherIdps(
  work: Work<'plan-users'>,
  users: UserFacts[],
  migrated: Set<string>,
): Promise<void> {
  const { task, plan, aem } = work;
  const { policy } = plan.spec;
  for (const { id, exclusion, detail: idp = NO_NAME, groups } of users) {
    const differsInCase = idp.toLowerCase() === policy.idp.toLowerCase();
    const matters = differsInCase || groups.some((group) => migrated.has(group));
    if (exclusion !== 'other-idp' || !matters || task.reportedIdps?.includes(idp)) continue;
    (task.reportedIdps ??= []).push(idp);
    task.mappedIdps ??= (await aem.preflight(policy)).platform.mappedIdps;
    const code = differsInCase ? 'idp-name-differs' : 'idp-name-unmapped';
    if (differsInCase || !task.mappedIdps.includes(idp)) work.report([{ code, id: idp, detail: `such as ${id}` }]);
  }
}
