import { twinName } from '../../engine/plan/spec';
import { Acceptances } from '../../engine/run/acceptances';
import { fatesOf, mayHaveRemovedMore, membershipKey } from '../../engine/run/journal';
import type { Work } from '../../engine/run/phase';
import type { OpenRun } from '../../engine/run/site';
import { coveredRuns } from '../validation/coverage';
import { linksInPlace } from '../../engine/run/handover-journal';

/** The holders of a twin's name who had its group according to some run's journal, and who should still have it. */
export async function formerMembers(work: Work, idp: string, group: string, holders: string[]): Promise<Set<string>> {
  const members = new Set<string>();
  const ended = new Set<string>();
  for (const covered of holders.length > 0 ? await coveredRuns(work) : []) {
    if (covered.plan.spec.policy.idp !== idp) continue;
    const isAccepted = await Acceptances.ofLosses(covered.records);
    holders.filter((user) => isAccepted(user, group)).forEach((user) => ended.add(user));
    for (const user of [
      ...(await migratedAmong(covered, group, holders)),
      ...(await hadNameAmong(covered, group, holders)),
      ...(await hadLinkAmong(covered, group, holders)),
    ]) {
      members.add(user);
    }
  }
  return new Set([...members].filter((user) => !ended.has(user)));
}

/** A holder whose stored membership someone else removed is not included, because that was a revocation. */
async function migratedAmong({ run, plan }: OpenRun, group: string, holders: string[]): Promise<string[]> {
  const fates = await fatesOf(run, plan, new Set(holders.map((user) => membershipKey({ user, group }))));
  return holders.filter((user) => {
    const fate = fates.get(membershipKey({ user, group }));
    return fate === 'migrated' || (fate === 'stored' && mayHaveRemovedMore(run));
  });
}

/** The users who had the name at the time of planning, and had the group through that name then or from step 1 on. */
async function hadNameAmong({ run, plan }: OpenRun, group: string, holders: string[]): Promise<string[]> {
  const planned = (await plan.allRows('groups')).find(({ id, exclusion }) => id === group && exclusion === undefined);
  if (!planned) return [];
  const wanted = new Set(holders);
  if (planned.twin !== 'nested') return run.claimed ? planned.holders.filter((user) => wanted.has(user)) : [];

  const name = twinName(group, plan.spec);
  const found: string[] = [];
  for (const [chunk, { named }] of plan.chunks('users').entries()) {
    for (const { id, state } of named === false ? [] : await plan.rows('users', chunk)) {
      if (wanted.has(id) && state.names?.includes(name)) found.push(id);
    }
  }
  return found;
}

/** The users who had a link's name when the link was made. */
async function hadLinkAmong({ run, plan }: OpenRun, group: string, holders: string[]): Promise<string[]> {
  const links = (await linksInPlace(run, plan)).filter((link) => link.group === group);
  const former = new Set(links.flatMap((link) => link.holders));
  return holders.filter((user) => former.has(user));
}
