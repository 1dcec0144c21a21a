import type { Hearing, Mend } from '../../engine/history/judgement';
import type { Phase, Work } from '../../engine/run/phase';
import { isUndoing } from '../../engine/run/state';
import { judgeForRepair, reportRepair, sendRepair, type Repair } from './repairing';

/** What to send for one user, if anything. `groupsFor` lists the groups of the user's problems that have a certain mend. */
type ItemFor = (user: Hearing, groupsFor: (mend: Mend) => string[], isUndone: boolean) => object | undefined;

/** Removes revoked names, and lets the IdP sync its users again. */
export const restrainUsers = mending('restrain-users', ({ problems, unsent }, groupsFor) => {
  const [revoked, resume] = [groupsFor('withdraw'), problems.some(({ mend }) => mend === 'resume-sync')];
  return revoked.length > 0 || resume ? { revoked, resume, unsent } : undefined;
});

/** Gives back the names and conversions that are lost. AEM looks for a revocation or a sync once more. */
export const repairUsers = mending('repair-users', ({ now, problems, history, owner }, groupsFor, asStored) => {
  const groups = groupsFor(asStored ? 'store' : 'name');
  if (groups.length === 0 && !problems.some(({ mend }) => mend === 'convert')) return undefined;
  return {
    externalId: history.findLast(({ conversion }) => conversion)?.prior.externalId,
    lost: groups.filter((group) => !now.groups.includes(group)),
    stored: groups.filter((group) => now.groups.includes(group)),
    handedOver: owner === 'idp',
    asStored,
  };
});

function mending(route: 'restrain-users' | 'repair-users', itemFor: ItemFor): Phase {
  return async (work) => {
    const { repair, subject, judged, finish } = await judgeForRepair(work);
    const items = judged.flatMap((user) => {
      const groupsFor = (wanted: Mend): string[] =>
        user.problems.flatMap(({ mend, group }) => (mend === wanted ? (group ?? []) : []));
      if (route === 'repair-users') reportLeftToIdp(work, repair, user.now.id, groupsFor('leave-to-idp'));
      const item = itemFor(user, groupsFor, isUndoing(subject.run.state));
      return item ? { user: user.now.id, ...item } : [];
    });
    if (items.length === 0) return finish();

    const { done, changed, outcomes } = await sendRepair(work, repair, route, subject, items);
    for (const { index, code, detail, groups } of outcomes) {
      reportRepair(work, repair, { id: items[index]?.user ?? '', type: 'user' }, code, groups?.join(', ') ?? detail);
    }
    repair.tally.usersRepaired += changed;
    return finish(items[done]?.user);
  };
}

function reportLeftToIdp(work: Work, repair: Repair, id: string, groups: string[]): void {
  if (groups.length > 0) reportRepair(work, repair, { id, type: 'user' }, 'repair-left-to-idp', groups.join(', '));
}
