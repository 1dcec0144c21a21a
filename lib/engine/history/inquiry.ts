import type { Bundle } from '../../platform/aem/bundle';
import { askInFull } from '../../platform/aem/in-full';
import type { Policy, Trace, UserFacts } from '../../platform/aem/protocol';
import { stands } from '../run/checkpoint';
import type { OpenRun, Site } from '../run/site';
import type { Validation } from '../run/validation';
import { isWatched } from '../run/verdict';
import { Acceptances, isNamedBy, SYNC_KINDS } from './acceptances';
import { findCoveredTwins, type CoveredTwins } from './coverage';
import { findDoubts, type Doubt } from './doubts';
import { appliedRuns, readHistories, type Entry, type History } from './history';
import { judge } from './judge';
import { namesLeadingTo } from './judge-membership';
import type { Evidence, Hearing, Judgement, Ruling } from './judgement';
import { linksInPlace } from './links';

/** Where the judge's evidence comes from. */
export interface Inquiry extends CoveredTwins, Pick<Validation, 'accepting' | 'watchedRuns' | 'dropped'> {
  site: Site;
  policy: Policy;
  /** The first is the pod whose users are judged. */
  pods: Bundle[];
  /** The run that is at work, which knows more than its last checkpoint in State. */
  working?: OpenRun;
  /** The groups that the site's last validation has doubted. */
  doubted?: string[];
}

/** An inquiry outside a validation. It covers every run whose changes stand. */
export async function openInquiry(site: Site, pods: Bundle[], policy: Policy, working?: OpenRun): Promise<Inquiry> {
  const [runs, latest] = await Promise.all([runsOf({ site, working }), site.latestValidation()]);
  const watched = runs.filter(({ run }) => isWatched(run, latest));
  const covered = runs.filter((open) => stands(open.run) || watched.includes(open));
  const twins = await findCoveredTwins(covered, watched, await site.forgotten(), policy);
  const watchedRuns = watched.map(({ run }) => run.runId);
  return { ...twins, site, pods, policy, working, watchedRuns, doubted: latest?.doubted };
}

/** What is known of the whole site, and nothing about a single user. */
export function commonEvidence({ policy: { idp }, sections, ...inquiry }: Inquiry): Evidence {
  const relied = sections.filter(
    ({ policy, demand }) => policy.idp === idp && ['in-place', 'if-held'].includes(demand),
  );
  return {
    idp,
    twins: new Set(relied.flatMap(({ groups, links }) => (links ? [] : groups))),
    links: relied.flatMap(({ links = [] }) => links),
    acceptedPrincipals: inquiry.acceptedPrincipals,
    watchedRuns: inquiry.watchedRuns ?? [],
    confirmed: new Set(),
    doubted: new Set(inquiry.doubted),
    traces: new Map(),
    admitted: [],
    isAccepted: () => false,
    endingSync: () => undefined,
  };
}

/** Whether the judge has found all as the runs left it. If so, no evidence could change its answer. */
export function isPlain({ rulings, problems }: Judgement): boolean {
  return problems.length === 0 && rulings.every(isPlainRuling);
}

/**
 * Judges users by their histories in all runs, and by all the evidence that State and AEM have. `histories` saves the
 * search for a caller who has them. `asked` is for `judge`, and `only` for `findDoubts`.
 */
export async function judgeUsers(
  inquiry: Inquiry,
  users: UserFacts[],
  { asked = [], histories, only }: { asked?: string[]; histories?: Map<string, History>; only?: string } = {},
): Promise<{ judged: Hearing[]; doubts: Doubt[] }> {
  if (users.length === 0) return { judged: [], doubts: [] };
  const { site, policy, accepting } = inquiry;
  const runs = appliedRuns(await runsOf(inquiry)).filter(({ plan }) => plan.spec.policy.idp === policy.idp);
  histories ??= await readHistories(
    runs,
    users.map(({ id }) => id),
  );
  const { ownStamps, assertedGroups } = await site.syncClues(policy.idp);
  const common = { ...commonEvidence(inquiry), confirmed: new Set(assertedGroups) };
  const acceptancesOf = await readAcceptances(runs, [...histories.values()]);
  const admitted = await readAdmissions(runs);

  const cases = users.map((now) => {
    const history = histories.get(now.id.toLowerCase()) ?? [];
    const evidence: Evidence = {
      ...common,
      traces: new Map(),
      admitted: admitted.get(now.id) ?? [],
      isAccepted: (difference, runId) =>
        isNamedBy(accepting, difference) ||
        history.some(
          (entry) =>
            (runId ?? entry.runId) === entry.runId && acceptancesOf(entry)?.includes(entry.user.id, difference),
        ),
      endingSync(group, runId) {
        const entry = history.find((each) => each.runId === runId);
        return SYNC_KINDS.flatMap((kind) => {
          const at = entry && acceptancesOf(entry)?.timeOf(entry.user.id, { kind, user: now.id, group });
          return at === undefined ? [] : { kind, at };
        })[0];
      },
    };
    return { now, history, evidence };
  });
  const judgeAll = (): Hearing[] => cases.map((it) => ({ ...it, ...judge(it.history, it.now, it.evidence, asked) }));

  const open = judgeAll().flatMap(({ rulings, now }, at) =>
    rulings.flatMap((ruling) => (isPlainRuling(ruling) ? [] : { user: now.id, group: ruling.standing.group, at })),
  );
  const traces = await readTraces(
    inquiry,
    ownStamps,
    open.map(({ user, group }) => ({ user, group, names: namesLeadingTo(group, common) })),
  );
  open.forEach(({ at, group }, index) => traces[index] && cases[at]?.evidence.traces.set(group, traces[index]));

  const judged = judgeAll();
  const doubts = findDoubts(judged, inquiry.dropped ?? {}, only);
  doubts.forEach(({ group }) => common.doubted.add(group));
  return { judged: doubts.length > 0 ? judgeAll() : judged, doubts };
}

/** Those of the users who should have the group, whether or not they have it now. */
export async function entitledTo(inquiry: Inquiry, group: string, ids: string[]): Promise<Set<string>> {
  const found = await askInFull(ids, async (some) => (await inquiry.pods[0]?.findUsers(inquiry.policy, some)) ?? []);
  const { judged } = await judgeUsers(
    inquiry,
    found.filter((user) => user !== null),
    { asked: [group] },
  );
  const isEntitled = ({ rulings }: Hearing): boolean =>
    rulings.some(({ standing }) => standing.group === group && ['stands', 'lost'].includes(standing.status));
  const entitled = new Set(judged.filter(isEntitled).map(({ now }) => now.id.toLowerCase()));
  return new Set(ids.filter((id) => entitled.has(id.toLowerCase())));
}

function isPlainRuling({ standing, problems = [], remark, foreseen }: Ruling): boolean {
  return standing.status === 'stands' && problems.length === 0 && !remark && !foreseen;
}

async function runsOf({ site, working }: Pick<Inquiry, 'site' | 'working'>): Promise<OpenRun[]> {
  const { runs } = await site.survey();
  return runs.map((open) => (open.run.runId === working?.run.runId ? working : open));
}

async function readAcceptances(
  runs: OpenRun[],
  histories: History[],
): Promise<(entry: Entry) => Acceptances | undefined> {
  const keyOf = ({ runId, chunk }: Entry): string => `${runId} ${chunk}`;
  const found = new Map<string, Acceptances>();
  for (const entry of histories.flat()) {
    const open = runs.find(({ run }) => run.runId === entry.runId);
    if (open && !found.has(keyOf(entry))) found.set(keyOf(entry), await Acceptances.ofUsers(open.records, entry.chunk));
  }
  return (entry) => found.get(keyOf(entry));
}

/** By user, the groups whose name the user had when a run nested the twin or made the link. */
async function readAdmissions(runs: OpenRun[]): Promise<Map<string, string[]>> {
  const admitted = new Map<string, string[]>();
  for (const { run, plan } of runs) {
    const twins = (await plan.allRows('groups')).filter(({ exclusion }) => exclusion === undefined);
    for (const { group, holders } of [
      ...twins.map(({ id, holders }) => ({ group: id, holders })),
      ...(await linksInPlace(run, plan)),
    ]) {
      for (const user of holders) admitted.set(user, [...(admitted.get(user) ?? []), group]);
    }
  }
  return admitted;
}

async function readTraces(
  { pods, policy }: Inquiry,
  ownStamps: string[],
  memberships: { user: string; group: string; names: string[] }[],
): Promise<(Trace | null)[]> {
  const [here = [], ...elsewhere] = await Promise.all(
    pods.map((pod) => askInFull(memberships, (items) => pod.findTraces({ policy, ownStamps, items }))),
  );
  // The record of a revocation is synchronized separately from the user, so another pod may have the record first.
  return here.map((trace, at) => {
    const revocation = trace?.revocation ?? elsewhere.find((onPod) => onPod[at]?.revocation)?.[at]?.revocation;
    return trace && { ...trace, revocation: trace.granted ? trace.revocation : revocation };
  });
}
