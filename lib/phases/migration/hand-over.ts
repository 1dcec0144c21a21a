import { twinName } from '../../engine/plan/spec';
import { handovers, isHandedOver, linksInPlace } from '../../engine/run/handover-journal';
import { conversions, hasOutcome } from '../../engine/run/journal';
import { headerOf, moveOn, type Phase, type Work } from '../../engine/run/phase';
import { nameAtLogin, readAssertions } from '../../engine/run/stored-export';
import type { Batch } from '../../platform/aem/bundle';
import { isAddressable, type Outcome } from '../../platform/aem/protocol';
import type { Span } from './barriers';
import { exportOf, isAccepted, tallyOf } from './handing-over';
import { describe, writing } from './writing';

/** The reasons for which a comparison with an export does not hand a user over. */
const BY_EXPORT = [
  'idp-unknown-user',
  'idp-other-id',
  'idp-disabled-user',
  'idp-too-many-groups',
  'idp-would-lose',
  'idp-would-gain',
];

interface Item {
  user: string;
  /** The names that the IdP would assert. */
  asserted?: string[];
  /** In a dry run, the groups that the map would give. */
  assumed?: string[];
  accepted?: boolean;
}

/** A user who is not handed over yet. AEM is asked about the user, unless `left` already gives a reason not to. */
interface Candidate {
  item: Item;
  left?: Omit<Outcome, 'index'>[];
}

/** Lets the IdP sync the users that step 2 converted. With an export, AEM checks that each user keeps their access. */
export const handOver = writing({
  route: 'hand-over',
  counts: 'usersHandedOver',
  // A repair or the Java service may have set a user's timestamps ahead again. `candidatesOf` decides whom to send.
  retriesIf: () => true,
  keepsEarlierOn: 'unchanged',
  items: async (work) => (await candidatesOf(work)).map((each) => (each?.left ? undefined : each?.item)),
  header,
  async afterBatch(work, span, changed) {
    const { task, plan } = work;
    const left = leftIn(await candidatesOf(work), span);
    await plan.amend(
      'hand-over',
      task.chunk,
      left.map(({ outcome }) => outcome),
    );
    work.report(left.flatMap(({ outcome, item }) => describe(outcome, item)));
    await confirmAsserted(work, span);
    if (!task.stage) return;
    const now = [...(await plan.outcomes('hand-over', task.chunk))].filter(
      ([row]) => row >= span.from && row < span.to,
    );
    tallyOf(work).usersHandedOver += changed;
    tallyOf(work).usersLeft += now.filter(([, outcomes]) => isLeft(outcomes)).length;
  },
});

/** The dry run of a hand-over. AEM makes the same checks, and saves nothing. */
export const tryHandOver: Phase = async (work) => {
  const { task, plan, aem, size } = work;
  const candidates = await candidatesOf(work);
  const due = candidates.flatMap((each, row) =>
    each && !each.left && row >= task.row ? { row, item: each.item } : [],
  );
  const items = due.slice(0, size).map(({ item }) => item);
  const { done, changed, outcomes } = await aem.write('hand-over', {
    ...headerOf(work),
    ...(await header(work)),
    dryRun: true,
    items,
  });
  const span = { from: task.row, to: due[done]?.row ?? candidates.length };
  const left = leftIn(candidates, span);
  work.report([
    ...outcomes.flatMap((outcome) => describe(outcome, items[outcome.index] ?? { user: '' })),
    ...left.flatMap(({ outcome, item }) => describe(outcome, item)),
  ]);
  const leftByAem = outcomes.filter((outcome) => isLeft([outcome]));
  tallyOf(work).usersHandedOver += changed;
  tallyOf(work).usersLeft +=
    new Set(leftByAem.map(({ index }) => index)).size + new Set(left.map(({ item }) => item)).size;
  return { items: done, done: moveOn(task, span.to, candidates.length, plan.chunks('users').length) };
};

/** Only the groups that the operator accepts for this hand-over may differ. The plan's accepted gains do not count. */
async function header({ task, plan, site }: Work): Promise<Partial<Batch>> {
  const { policy } = plan.spec;
  return { policy: { ...policy, acceptedGains: task.handover?.accept ?? [] }, ownStamps: await site.ownStamps() };
}

function isLeft(outcomes: Outcome[]): boolean {
  return !isHandedOver(outcomes) && !hasOutcome(outcomes, 'unchanged');
}

function leftIn(candidates: (Candidate | undefined)[], { from, to }: Span): { outcome: Outcome; item: Item }[] {
  return candidates
    .slice(from, to)
    .flatMap(
      (each, at) =>
        each?.left?.map((outcome) => ({ outcome: { ...outcome, index: from + at }, item: each.item })) ?? [],
    );
}

async function candidatesOf(work: Work): Promise<(Candidate | undefined)[]> {
  const { run, task, plan, records } = work;
  const stored = await exportOf(work);
  const { groups, absent } = await readAssertions(records, stored?.chunks[task.chunk]);
  const earlier = await plan.outcomes('hand-over', task.chunk);
  const handoverOf = await handovers(run, plan, task.chunk);
  // A chunk can have over a million memberships, so the users share one string for each name.
  const loginNames = new Map<string, string>();

  return (await conversions(run, plan, task.chunk)).map(({ user: { id: user }, conversion }, row) => {
    const before = earlier.get(row);
    const wasTaken = handoverOf(row) !== undefined || hasOutcome(before, 'unchanged');
    // With `--timestamps now`, no user's timestamps are ever set ahead again.
    const mayBeProtected = groups.has(user) && plan.spec.timestamps === 'ahead';
    if (!conversion || (wasTaken && !mayBeProtected)) return undefined;
    // A finding from an export stays valid until another export shows something else.
    if (!stored) return { item: { user }, left: hasOutcome(before, ...BY_EXPORT) ? before : undefined };

    const idpGroups = groups.get(user);
    const isTooMany = idpGroups !== undefined && idpGroups.length > (stored.groupLimit ?? Infinity);
    const accepted = isAccepted(work, user) || undefined;
    if (wasTaken && isTooMany && !accepted) return undefined;
    if (!accepted && !idpGroups) return { item: { user }, left: [absent.get(user) ?? { code: 'idp-unknown-user' }] };
    if (!accepted && isTooMany)
      return { item: { user }, left: [{ code: 'idp-too-many-groups', detail: `${idpGroups.length} groups` }] };

    const names = (idpGroups ?? []).map((name) => {
      if (!loginNames.has(name)) loginNames.set(name, nameAtLogin(name, plan.spec.policy.idp, stored.namesAsExported));
      return loginNames.get(name) ?? name;
    });
    const mapped = task.handover?.dryRun ? stored.map.filter(({ idpGroup }) => idpGroups?.includes(idpGroup)) : [];
    return {
      item: { user, asserted: names.filter(isAddressable), assumed: mapped.map(({ group }) => group), accepted },
    };
  });
}

/**
 * Records which groups the export has for these users. If a later sync removes one, that is a revocation at the IdP.
 */
async function confirmAsserted(work: Work, { from, to }: Span): Promise<void> {
  const { run, task, plan, records, site } = work;
  const stored = await exportOf(work);
  if (!stored) return;
  const { idp } = plan.spec.policy;
  const { groups } = await readAssertions(records, stored.chunks[task.chunk]);
  const links = await linksInPlace(run, plan);
  const confirmed = new Set<string>();
  for (const user of (await plan.rows('users', task.chunk)).slice(from, to)) {
    const names = groups.get(user.id)?.map((name) => nameAtLogin(name, idp, stored.namesAsExported)) ?? [];
    const isAsserted = (group: string): boolean =>
      names.includes(twinName(group, plan.spec)) ||
      links.some((link) => link.group === group && names.includes(link.name));
    user.groups.filter(isAsserted).forEach((group) => confirmed.add(group));
  }
  await site.confirmAsserted(idp, confirmed);
}
