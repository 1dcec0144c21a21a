import { twinName } from '../../engine/plan/spec';
import { stands } from '../../engine/run/checkpoint';
import { moveOn, type Phase, type Work } from '../../engine/run/phase';
import { Failure } from '../../platform/failure';

/** Whether another run has written to AEM since this one was planned. */
export async function hasBeenOvertaken({ run, plan, site }: Work): Promise<boolean> {
  const plannedAt = Date.parse(plan.spec.createdAt);
  const [{ runs }, forgotten] = await Promise.all([site.survey(), site.forgotten()]);
  const others = runs.map((each) => each.run).filter((other) => other.runId !== run.runId && stands(other));
  return (
    others.some(({ wroteAt, at }) => (wroteAt ?? at) > plannedAt) ||
    forgotten.some(({ forgottenAt }) => forgottenAt > plannedAt)
  );
}

/** Refuses the plan if one of its stored memberships has become dynamic. Step 3 would mistake that for a revocation. */
export const refuseStalePlan: Phase = async ({ run, task, plan, aem, size }) => {
  const rows = await plan.rows('memberships', task.chunk);
  const due = rows.slice(task.row, task.row + size);
  const found = await aem.findUsers(
    plan.spec.policy,
    due.map(({ user }) => user),
  );
  const migrated = due.find(({ group }, index) => {
    const user = found[index];
    return user && !user.groups.includes(group) && user.state.names?.includes(twinName(group, plan.spec));
  });
  if (migrated) {
    const cause = `The plan of run ${run.runId} is stale: another run has since migrated its memberships, such as that of ${migrated.user} in ${migrated.group}`;
    throw new Failure('refused', 'plan-stale', `${cause}; run \`aem-identity plan\` again for what is left.`);
  }
  const done = moveOn(task, task.row + found.length, rows.length, plan.chunks('memberships').length);
  return { items: found.length, done };
};
