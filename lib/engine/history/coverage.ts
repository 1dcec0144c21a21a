import type { Bundle } from '../../platform/aem/bundle';
import type { Link, Policy, TwinFacts } from '../../platform/aem/protocol';
import { stands } from '../run/checkpoint';
import type { Forgotten, OpenRun } from '../run/site';
import { isUndoing } from '../run/state';
import { groupsWhere, isUndone, twinnedGroups, twinsInPlace } from './groups';
import { linksInPlace } from './links';
import { keptNames } from './users';

/** Some twins that a validation covers. Each twin is in one section. */
export interface TwinSection {
  /** The run that relies on them. Absent if it was forgotten. */
  runId?: string;
  policy: Policy;
  /**
   * What the validation requires of these twins. `in-place`: each must be nested. `if-held`: a twin must be nested only
   * if someone depends on it, because no known run needs it. `no-gain`: their run is being undone, so a twin only must
   * not give more than its group. `gone`: a rollback on several pods has removed them, so no twin may be nested on only
   * some pods.
   */
  demand: 'in-place' | 'if-held' | 'no-gain' | 'gone';
  groups: string[];
  /** Set in a section of links, which are checked like twins. It has the link for each of the groups. */
  links?: Link[];
}

export interface CoveredTwins {
  sections: TwinSection[];
  /** The principals that any of the runs lets people gain. */
  acceptedPrincipals: string[];
}

const DEMANDS: TwinSection['demand'][] = ['in-place', 'if-held', 'no-gain', 'gone'];

/** The twins and links that these runs rely on. `watched` are those of the runs whose rollback is still checked. */
export async function findCoveredTwins(
  runs: OpenRun[],
  watched: OpenRun[],
  forgotten: Forgotten[],
  policy: Policy,
): Promise<CoveredTwins> {
  const ofForgotten = forgotten.map(({ idp = policy.idp, groups, links = [] }) => ({
    section: { policy: { ...policy, idp }, demand: 'if-held' as const },
    groups,
    links,
  }));
  const twins = [
    ...(await Promise.all(runs.map(sectionOf))),
    ...(await Promise.all(runs.map(keptSectionOf))),
    ...ofForgotten.map(({ section, groups }) => ({ ...section, groups })),
    ...(await Promise.all(watched.map(goneSectionOf))),
  ];
  const links = [
    ...(await Promise.all(runs.map(linkSectionOf))),
    ...ofForgotten.map(({ section, links }) => ({ ...section, ...withLinks(links) })),
  ];
  // A plan that was never applied has accepted nothing.
  const accepted = runs.flatMap(({ run, plan }) => (run.claimed ? plan.acceptedPrincipals : []));
  return {
    sections: [...onceEach(twins), ...links.filter(({ groups }) => groups.length > 0)],
    acceptedPrincipals: [...new Set(accepted)],
  };
}

/**
 * The state of some twins or links of a section on one pod. If AEM runs out of time, it returns only the first rows.
 */
export function findTwinsIn(pod: Bundle, { policy, groups, links }: TwinSection, rows: number[]): Promise<TwinFacts[]> {
  return links
    ? pod.findLinks(
        policy,
        rows.flatMap((row) => links[row] ?? []),
      )
    : pod.findTwins(
        policy,
        rows.flatMap((row) => groups[row] ?? []),
      );
}

async function sectionOf(open: OpenRun): Promise<TwinSection> {
  const { run, plan } = open;
  const section = { runId: run.runId, policy: plan.spec.policy };
  if (isUndoing(run.state)) return { ...section, demand: 'no-gain', groups: await twinsStillInUse(open) };
  return { ...section, demand: stands(run) ? 'in-place' : 'if-held', groups: await twinsInPlace(run, plan) };
}

/** The twins that a rollback has kept for people who are in no plan. */
async function keptSectionOf(open: OpenRun): Promise<TwinSection> {
  const groups = await groupsWhere(open, ({ undoing }) => undoing === 'kept');
  return { runId: open.run.runId, policy: open.plan.spec.policy, demand: 'if-held', groups };
}

async function goneSectionOf(open: OpenRun): Promise<TwinSection> {
  const groups = await groupsWhere(open, isUndone);
  return { runId: open.run.runId, policy: open.plan.spec.policy, demand: 'gone', groups };
}

/** A rollback keeps a link only where someone needs it, so every link that is left must be in place. */
async function linkSectionOf({ run, plan }: OpenRun): Promise<TwinSection> {
  return {
    runId: run.runId,
    policy: plan.spec.policy,
    demand: 'in-place',
    ...withLinks(await linksInPlace(run, plan)),
  };
}

function withLinks(made: Link[]): Pick<TwinSection, 'groups' | 'links'> {
  const links = made.map(({ group, name, parents, local }) => ({ group, name, parents, local }));
  return { groups: links.map(({ group }) => group), links };
}

/** Once a rollback has been through the users, only the names that it had to keep are left. */
async function twinsStillInUse({ run, plan }: OpenRun): Promise<string[]> {
  if ((run.reach['revert-users']?.chunk ?? 0) >= plan.chunks('users').length) return keptNames(plan);
  return stands(run) ? [...(await twinnedGroups(run, plan))] : [];
}

/** A twin that several runs share is kept only in the first section with the strictest requirement. */
function onceEach(sections: TwinSection[]): TwinSection[] {
  const seen = new Set<string>();
  const isNew = (key: string): boolean => seen.size < seen.add(key).size;
  return DEMANDS.flatMap((demand) => sections.filter((section) => section.demand === demand))
    .map((section) => ({
      ...section,
      groups: section.groups.filter((group) => isNew(JSON.stringify([section.policy.idp, group]))),
    }))
    .filter(({ groups }) => groups.length > 0);
}
