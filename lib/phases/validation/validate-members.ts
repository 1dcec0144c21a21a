import { findingsFor } from '../../engine/findings/finding';
import { exceptionsOf, isCutOver, membershipKey, migratedGroups, refusedGroups } from '../../engine/history/journal';
import { narrowsUsers } from '../../engine/plan/spec';
import { FINISHED, type Phase } from '../../engine/run/phase';

/** After the cut-over, reports each user who is still a stored member and whom no other finding explains. */
export const validateMembers: Phase<'validate-members'> = async (work) => {
  const { run, task, plan, aem, size } = work;
  if (!isCutOver(run, plan) || narrowsUsers(plan.spec)) return FINISHED;
  const refused = await refusedGroups(plan);
  const groups = [...(await migratedGroups(plan))].filter((group) => !refused.has(group));
  const page = await aem.pageMembers(plan.spec.policy, groups.slice(task.row, task.row + size), task.cursor, size);

  const isExcluded = await plan.exclusions();
  const unexplained = new Map(
    page.items.filter(({ user }) => !isExcluded(user)).map((each) => [membershipKey(each), each]),
  );
  if (unexplained.size > 0) {
    const kept = await exceptionsOf(
      work,
      'remove-members',
      ({ removal }) => removal === 'kept' || removal === 'repeated',
    );
    for (const membership of kept) unexplained.delete(membershipKey(membership));
  }
  work.report(
    [...unexplained.values()].flatMap(({ user, group }) =>
      findingsFor('joined-after-plan', { id: user, type: 'user' }, group),
    ),
  );
  task.row += page.done;
  task.cursor = page.next;
  return { items: page.items.length, done: task.row >= groups.length };
};
