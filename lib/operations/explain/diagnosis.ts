import { explain, type ExplainedFinding, type Finding } from '../../engine/findings/finding';
import { twinName } from '../../engine/plan/spec';
import { without } from '../../engine/plan/tables';
import { Acceptances } from '../../engine/run/acceptances';
import type { OpenRun, Site } from '../../engine/run/site';
import type { Bundle } from '../../platform/aem/bundle';
import type { UserExplanation } from '../../platform/aem/protocol';
import type { RunHistory } from './history';

export interface OnPod {
  pod: Bundle;
  user: UserExplanation | undefined;
}

export interface Diagnosis {
  /** What is wrong, each with the command that repairs it. */
  findings: ExplainedFinding[];
  /** The migrated groups that the user lacks on purpose, and the evidence. */
  ended: { group: string; evidence: string }[];
}

/** Compares one user on each pod with what the runs have done to them. A validation does the same for everyone. */
export async function diagnoseUser(site: Site, pods: OnPod[], runs: [OpenRun, RunHistory][]): Promise<Diagnosis> {
  const present = pods.flatMap(({ pod, user }) => (user ? { pod, user } : []));
  const found = new Map<string, Finding>();
  const ended = new Map<string, string>();
  const add = (code: Finding['code'], id: string, detail?: string): void =>
    void found.set(`${code} ${detail ?? ''}`, { code, id, type: 'user', detail });
  const migrated = new Set(runs.flatMap(([, history]) => migratedBy(history)));

  for (const { pod, user } of present) {
    const where = pods.length > 1 ? ` on pod ${pod.pod ?? ''}` : '';
    const has = (group: string, through: string): boolean =>
      user.groups.some((way) => way.group === group && way.through === through);
    for (const [open, history] of runs) {
      const conversion = conversionIn(history);
      if (conversion && user.idp !== open.plan.spec.policy.idp)
        add('conversion-missing', user.id, where.trim() || undefined);
      for (const { group, via } of user.groups) {
        const isWritten = conversion?.includes(via ?? '') && via === twinName(group, open.plan.spec);
        if (!isWritten || has(group, 'stored') || migrated.has(group)) continue;
        add(
          open.run.state.status === 'cancelled' ? 'revocation-ignored' : 'revocation-pending',
          user.id,
          group + where,
        );
      }
      for (const group of migratedBy(history).filter((each) => !has(each, 'name') && !has(each, 'stored'))) {
        const evidence = await evidenceOf(site, pod, open, history, { user: user.id, group });
        if (evidence) ended.set(group, evidence);
        else add('access-lost', user.id, `lost ${group}${where}`);
      }
    }
    for (const { group, through, via } of user.groups) {
      const isOwnTwin = (way: UserExplanation['groups'][number]): boolean =>
        way.via === `${way.group};${user.idp ?? ''}`;
      const isOthersTwin = user.groups.some((way) => way.via === via && way.group !== group && isOwnTwin(way));
      const hasOtherwise = user.groups.some((way) => way.group === group && way.via !== via);
      if (through === 'name' && isOthersTwin && !hasOtherwise) add('access-gained', user.id, `gained ${group}${where}`);
    }
  }
  const [first] = present;
  const differ =
    new Set(
      pods.map(({ user }) => JSON.stringify(user?.groups.map(({ group, through }) => `${group} ${through}`).sort())),
    ).size > 1;
  if (first && differ && found.size === 0) add('user-differs', first.user.id);
  return {
    findings: [...found.values()].map(explain),
    ended: [...ended].map(([group, evidence]) => ({ group, evidence })),
  };
}

/** The groups whose stored membership the run has removed and not restored. */
function migratedBy({ changes }: RunHistory): string[] {
  const groupsOf = (kind: string): string[] =>
    changes.flatMap(({ change, group }) => (change === kind ? (group ?? []) : []));
  return without(groupsOf('membership-removed'), groupsOf('membership-restored'));
}

/** The names that the run has written, unless it has not converted the user or has reverted them. */
function conversionIn({ changes }: RunHistory): string[] | undefined {
  if (changes.some(({ change }) => change.endsWith('-reverted'))) return undefined;
  return changes.find(({ change }) => change === 'user-converted')?.namesAdded as string[] | undefined;
}

async function evidenceOf(
  site: Site,
  pod: Bundle,
  { records, plan: { spec } }: OpenRun,
  { ending }: RunHistory,
  membership: { user: string; group: string },
): Promise<string | undefined> {
  const isAccepted = await Acceptances.ofLosses(records);
  const question = {
    policy: spec.policy,
    since: spec.createdAt,
    ...(await site.syncClues(spec.policy.idp)),
    items: [membership],
  };
  const [evidence] = await pod.findEvidence(question);
  return (
    evidence ??
    (isAccepted(membership.user, membership.group) || ending?.includes(membership.group) ? 'accepted' : undefined)
  );
}
