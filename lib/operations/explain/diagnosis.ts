import { explain, findingsFor, type ExplainedFinding } from '../../engine/findings/finding';
import { Acceptances } from '../../engine/history/acceptances';
import { findTwinsIn } from '../../engine/history/coverage';
import type { History } from '../../engine/history/history';
import { judgeUsers, openInquiry, type Inquiry } from '../../engine/history/inquiry';
import type { Hearing, Problem } from '../../engine/history/judgement';
import { disagreement } from '../../engine/history/pods';
import { twinName } from '../../engine/plan/spec';
import { checkRecords, findingOf } from '../../engine/run/records-check';
import { openRun, type Site } from '../../engine/run/site';
import { withProblemsOf } from '../../phases/validation/across-pods';
import { describeProblems } from '../../phases/validation/problem';
import { twinKey, twinProblems } from '../../phases/validation/validate-groups';
import type { Bundle } from '../../platform/aem/bundle';
import { askInFull } from '../../platform/aem/in-full';
import type { Policy, UserFacts } from '../../platform/aem/protocol';

export interface Diagnosis {
  /** What is wrong, each with the command that repairs it. */
  findings: ExplainedFinding[];
  /** The migrated groups that the user lacks on purpose, and the evidence. */
  ended: { group: string; evidence: string }[];
}

/** Puts one user before the judge, on each pod. */
export async function diagnoseUser(
  site: Site,
  pods: Bundle[],
  id: string,
  history: History,
  idp = 'none',
): Promise<Diagnosis & { sync?: UserFacts['sync'] }> {
  const latest = history.findLast(({ user }) => user.exclusion === undefined);
  const policy: Policy = latest
    ? (await openRun(site.store, latest.runId)).plan.spec.policy
    : { idp, includeAdministrators: false, includeDisabled: false, acceptedGains: [], checkPaths: [] };
  const inquiry = await openInquiry(site, pods, policy);
  const histories = new Map([[id.toLowerCase(), history]]);
  const found = await Promise.all(pods.map(async (pod) => (await pod.findUsers(policy, [id]))[0] ?? null));
  const hearings: Hearing[] = [];
  let problems: Problem[] = [];
  for (const [at, pod] of pods.entries()) {
    const onPod = { ...inquiry, pods: [pod, ...pods.filter((other) => other !== pod)] };
    for (const hearing of (await judgeUsers(onPod, found[at] ? [found[at]] : [], { histories })).judged) {
      const own = [
        ...hearing.problems.filter(({ isAccepted }) => !isAccepted),
        ...(await gainsOf(onPod, pod, hearing)),
      ];
      problems = hearings.push(hearing) === 1 ? own : withProblemsOf(pod, problems, own, () => true);
    }
  }
  const detail = [...new Set(found.flatMap((user) => disagreement(found[0] ?? null, user)))];
  if (problems.length === 0 && detail.length > 0)
    problems.push({ kind: 'pods', code: 'user-differs', user: id, detail });

  const { now, rulings = [] } = hearings[0] ?? {};
  const remarks = rulings.flatMap(({ remark }) => findingsFor(remark?.code, { id, type: 'user' }, remark?.detail));
  const { gaps } = await checkRecords(site, pods);
  return {
    sync: now?.sync,
    findings: [...gaps.map(findingOf), ...describeProblems(problems), ...remarks].map(explain),
    ended: rulings.flatMap(({ standing }) =>
      standing.status === 'ended' && standing.why !== 'removed'
        ? { group: standing.group, evidence: standing.why }
        : [],
    ),
  };
}

/** What the user gains through a twin or a link that is nested in a further group. A validation asks the same of each. */
async function gainsOf(
  { site, sections, acceptedPrincipals }: Inquiry,
  pod: Bundle,
  { now }: Hearing,
): Promise<Problem[]> {
  const acceptances = await Acceptances.ofTwins(site);
  const gains: Problem[] = [];
  for (const section of now.surplus ? sections : []) {
    const nameAt = (row: number): string => section.links?.[row]?.name ?? twinName(section.groups[row] ?? '', section);
    const rows = [...section.groups.keys()].filter((row) => now.state.names?.includes(nameAt(row)));
    const facts = await askInFull(rows, (some) => findTwinsIn(pod, section, some));
    rows.forEach((row, at) => {
      const problems = facts[at] ? twinProblems(section, row, facts[at], acceptedPrincipals) : [];
      gains.push(...problems.filter((it) => it.user === now.id && !acceptances.includes(twinKey(section, row), it)));
    });
  }
  return gains;
}
