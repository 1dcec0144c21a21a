import { explain, findingsFor, type Finding } from '../../engine/findings/finding';
import { entitledTo, openInquiry } from '../../engine/history/inquiry';
import type { PlannedLink } from '../../engine/plan/tables';
import { task as newTask, type Task } from '../../engine/run/agenda';
import { FINISHED, type Phase } from '../../engine/run/phase';
import { activeAgendaOf } from '../../engine/run/state';
import { nameAtLogin, readAssertions, type StoredExport } from '../../engine/run/stored-export';
import { askInFull } from '../../platform/aem/in-full';
import { isAddressable, MAX_ITEMS, type Expectation, type Link, type Outcome } from '../../platform/aem/protocol';
import { findLag } from '../pods/lag';
import { exportOf, isAccepted, tallyOf, type HandoverWork } from './handing-over';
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
export const checkLinks: Phase<'check-links'> = async (work) => {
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
  else if (agenda.refusal) agenda.tasks.splice(1, agenda.tasks.filter((each) => 'handover' in each).length - 1);
  else
    await addLinks(
      work,
      wanted.map(({ link }) => link),
    );
  return FINISHED;
};

/** Creates the links. AEM checks once more which users have each name. */
export const linkGroups = writing({
  route: 'link-groups',
  counts: 'groupsLinked',
  things: 'link(s)',
  items: async ({ plan, task }) =>
    (await plan.rows('links', task.chunk)).map(({ group, name, local, holders }) => ({
      group,
      name,
      local,
      admitted: holders,
      // A query cannot list more holders. The export has shown whom the IdP has in the group.
      othersChecked: holders.length >= MAX_ITEMS,
    })),
  header: ({ task, plan }) =>
    Promise.resolve({ policy: { ...plan.spec.policy, acceptedGains: task.handover?.accept ?? [] } }),
  afterBatch(work, { changed }) {
    if (work.task.stage) tallyOf(work).groupsLinked += changed;
    return [];
  },
  written: (link) =>
    link && !link.local
      ? {
          change: { change: `link-${link.work}`, group: link.group, name: link.name },
          expectation: { expect: 'linked', name: link.name, groups: [link.group] },
        }
      : undefined,
});

/** Adds the nestings that a batch of the hand-over has relied on to the links, so that they are watched and repaired. */
export async function watchNestings(work: HandoverWork, outcomes: Outcome[]): Promise<Task[]> {
  const { plan, aem } = work;
  const known = await plan.allRows('links');
  const links: Link[] = [];
  for (const { code, groups: [group = '', name = ''] = [] } of outcomes) {
    const isNew = ![...known, ...links].some((link) => link.group === group && link.name === name);
    if (code.startsWith('relies-on') && isNew)
      links.push({ group, name, local: code === 'relies-on-local' || undefined });
  }
  const found = await askInFull(links, (some) => aem.findLinks(plan.spec.policy, some));
  await addLinks(
    work,
    links.map((link, row) => ({ ...link, parents: found[row]?.parents, holders: found[row]?.holders ?? [] })),
  );
  return links.length > 0 ? [newTask('link-groups')] : [];
}

/** A hand-over without links has moved past the empty table. The new rows must not count as made because of that. */
function addLinks({ run, plan }: HandoverWork, links: PlannedLink[]): Promise<void> {
  const [reach, chunk] = [run.reach['link-groups'], plan.chunks('links').length];
  if (reach && reach.chunk > chunk) run.reach['link-groups'] = { chunk, row: 0 };
  return plan.append('links', links);
}

async function findWanted(work: HandoverWork, { map, namesAsExported }: StoredExport): Promise<Wanted[]> {
  const { policy } = work.plan.spec;
  const links = map.map(({ group, idpGroup }) => ({ group, name: nameAtLogin(idpGroup, policy.idp, namesAsExported) }));
  const found = await askInFull(links, (some) => work.aem.findLinks(policy, some));
  const wanted: Wanted[] = [];
  for (const [row, { twin, group, obstacle, strangers, holders, parents }] of found.entries()) {
    const [idpGroup = '', name = ''] = [map[row]?.idpGroup, links[row]?.name];
    if (twin === 'nested') continue;
    if (obstacle !== undefined) {
      refuse(work, findingsFor(obstacle, { id: group, type: 'group' }, name));
      continue;
    }
    await refuseGains(work, group, strangers);
    wanted.push({ idpGroup, link: { group, name, holders, parents } });
  }
  return wanted;
}

/** Whoever the IdP has in a linked group gets the local group at their next sync, or at their first login. */
async function checkMembers(work: HandoverWork, wanted: Wanted[], blobs: string[]): Promise<void> {
  const { groups } = await readAssertions(work.records, blobs);
  const pairs = [...groups]
    .filter(([user]) => isAddressable(user))
    .flatMap(([user, idpGroups]) =>
      wanted.filter(({ idpGroup }) => idpGroups.includes(idpGroup)).map(({ link }) => ({ user, group: link.group })),
    );
  const expectations = pairs.map(({ user, group }): Expectation => ({ expect: 'member', user, groups: [group] }));
  const { rows } = await findLag([work.aem], { policy: work.plan.spec.policy, expectations });
  const lacking = rows.flatMap((row) => pairs[row] ?? []);
  for (const group of new Set(lacking.map((pair) => pair.group))) {
    await refuseGains(
      work,
      group,
      lacking.flatMap((pair) => (pair.group === group ? pair.user : [])),
    );
  }
}

/** Someone who has lost the group, for instance because the IdP has renamed it, gains nothing by getting it back. */
async function refuseGains(work: HandoverWork, group: string, lacking: string[]): Promise<void> {
  const users = lacking.filter((user) => !isAccepted(work, user, group));
  if (users.length === 0) return;
  const entitled = await entitledTo(await openInquiry(work.site, work.pods, work.plan.spec.policy, work), group, users);
  const strangers = users.filter((user) => !entitled.has(user));
  refuse(
    work,
    strangers.map((id) => ({ code: 'link-would-admit', id, type: 'user', detail: group })),
  );
}

/** A dry run only reports, and goes on as if the links were made. */
function refuse(work: HandoverWork, findings: Finding[]): void {
  work.report(findings);
  const [agenda, [first]] = [activeAgendaOf(work.run.state), findings];
  if (first) tallyOf(work).isRefused = true;
  if (!agenda || !first) return;
  const { cause, remedy } = explain(first);
  const message = `The map is refused, so nothing was linked and nobody was handed over. ${first.id} (${first.detail ?? ''}): ${cause} ${remedy}`;
  agenda.refusal ??= { kind: 'refused', code: first.code, message };
}
