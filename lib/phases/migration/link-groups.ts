import { explain, findingsFor, type Finding } from '../../engine/findings/finding';
import type { PlannedLink } from '../../engine/plan/tables';
import { FINISHED, type Phase, type Work } from '../../engine/run/phase';
import { activeAgendaOf } from '../../engine/run/state';
import { nameAtLogin, readAssertions, type StoredExport } from '../../engine/run/stored-export';
import { askInFull } from '../../platform/aem/in-full';
import { isAddressable, MAX_ITEMS, type Expectation } from '../../platform/aem/protocol';
import { findLag } from '../pods/lag';
import { exportOf, isAccepted, tallyOf } from './handing-over';
import { writing } from './writing';

/** A row of the map that is not linked yet. */
interface Wanted {
  idpGroup: string;
  link: PlannedLink;
}

/**
 * Checks the map in two passes. The first checks what AEM has under each name. The second checks everyone whom the IdP
 * has in those groups, one part of the export at a time. The links are added to the plan only if all checks pass.
 */
export const checkLinks: Phase = async (work) => {
  const { run, task, plan, records } = work;
  const stored = await exportOf(work);
  const tally = tallyOf(work);
  const isFirst = task.cursor === undefined;
  if (isFirst && plan.spec.timestamps === 'now') work.report([{ code: 'synced-anyway', id: plan.spec.policy.idp }]);
  if (!stored || stored.map.length === 0) return FINISHED;

  task.cursor ??= await records.putBlob(await findWanted(work, stored));
  const wanted = await records.blob<Wanted[]>(task.cursor);
  await checkMembers(work, wanted, stored.linkedMembers.slice(task.chunk, ++task.chunk));
  if (wanted.length > 0 && task.chunk < stored.linkedMembers.length) return { items: 1, done: false };

  const agenda = activeAgendaOf(run.state);
  if (!agenda) tally.groupsLinked = wanted.length;
  else if (agenda.refusal) agenda.tasks.splice(1, agenda.tasks.filter(({ handover }) => handover).length - 1);
  else
    await plan.append(
      'links',
      wanted.map(({ link }) => link),
    );
  return FINISHED;
};

/** Creates the links. AEM checks once more which users have each name. */
export const linkGroups = writing({
  route: 'link-groups',
  counts: 'groupsLinked',
  items: async ({ plan, task }) =>
    (await plan.rows('links', task.chunk)).map(({ group, name, holders }) => ({
      group,
      name,
      admitted: holders,
      // A query cannot list more holders. The export has shown whom the IdP has in the group.
      othersChecked: holders.length >= MAX_ITEMS,
    })),
  header: ({ task, plan }) =>
    Promise.resolve({ policy: { ...plan.spec.policy, acceptedGains: task.handover?.accept ?? [] } }),
  afterBatch(work, _span, changed) {
    if (work.task.stage) tallyOf(work).groupsLinked += changed;
    return Promise.resolve();
  },
});

async function findWanted(work: Work, { map, namesAsExported }: StoredExport): Promise<Wanted[]> {
  const { policy } = work.plan.spec;
  const links = map.map(({ group, idpGroup }) => ({ group, name: nameAtLogin(idpGroup, policy.idp, namesAsExported) }));
  const found = await askInFull(links, (some) => work.aem.findLinks(policy, some));
  return found.flatMap(({ twin, group, obstacle, strangers, holders, parents }, row) => {
    const [idpGroup = '', name = ''] = [map[row]?.idpGroup, links[row]?.name];
    if (twin === 'nested') return [];
    if (obstacle !== undefined) {
      refuse(work, findingsFor(obstacle, { id: group, type: 'group' }, name));
      return [];
    }
    refuse(
      work,
      unacceptedGains(
        work,
        strangers.map((user) => ({ user, group })),
      ),
    );
    return { idpGroup, link: { group, name, holders, parents } };
  });
}

/** Whoever the IdP has in a linked group gets the local group at their next sync, or at their first login. */
async function checkMembers(work: Work, wanted: Wanted[], blobs: string[]): Promise<void> {
  const { groups } = await readAssertions(work.records, blobs);
  const pairs = [...groups]
    .filter(([user]) => isAddressable(user))
    .flatMap(([user, idpGroups]) =>
      wanted.filter(({ idpGroup }) => idpGroups.includes(idpGroup)).map(({ link }) => ({ user, group: link.group })),
    );
  const expectations = pairs.map(({ user, group }): Expectation => ({ expect: 'member', user, groups: [group] }));
  const { rows } = await findLag([work.aem], { policy: work.plan.spec.policy, expectations });
  refuse(
    work,
    unacceptedGains(
      work,
      rows.flatMap((row) => pairs[row] ?? []),
    ),
  );
}

function unacceptedGains(work: Work, gains: { user: string; group: string }[]): Finding[] {
  return gains
    .filter(({ user, group }) => !isAccepted(work, user, group))
    .map(({ user, group }) => ({ code: 'link-would-admit', id: user, type: 'user', detail: group }));
}

/** A dry run only reports, and goes on as if the links were made. */
function refuse(work: Work, findings: Finding[]): void {
  work.report(findings);
  const [agenda, [first]] = [activeAgendaOf(work.run.state), findings];
  if (first) tallyOf(work).isRefused = true;
  if (!agenda || !first) return;
  const { cause, remedy } = explain(first);
  const message = `The map is refused, so nothing was linked and nobody was handed over. ${first.id} (${first.detail ?? ''}): ${cause} ${remedy}`;
  agenda.refusal ??= { kind: 'refused', code: first.code, message };
}
