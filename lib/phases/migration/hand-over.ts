import { hasTrait } from '../../engine/findings/catalogue';
import { namesLeadingTo } from '../../engine/history/judge-membership';
import {
  hasOutcome,
  isHandedOver,
  remarksIn,
  userRecords,
  type Remark,
  type UserRecord,
} from '../../engine/history/journal';
import { twinName } from '../../engine/plan/spec';
import { task as newTask, type Task } from '../../engine/run/agenda';
import { headerOf, moveOn, type Phase } from '../../engine/run/phase';
import { nameAtLogin, readAssertions } from '../../engine/run/stored-export';
import type { Batch } from '../../platform/aem/bundle';
import { isAddressable, type Outcome } from '../../platform/aem/protocol';
import type { Span } from './barriers';
import { exportOf, isAccepted, tallyOf, type HandoverWork } from './handing-over';
import { watchNestings } from './link-groups';
import { describe, writing } from './writing';

interface Item {
  user: string;
  /** The names that the IdP would assert. */
  asserted?: string[];
  /** In a dry run, the groups that the map would give. */
  assumed?: string[];
  accepted?: boolean;
  /** For a user whom the IdP has already, the groups that have stayed stored. */
  stored?: string[];
  /** The groups that the run has migrated for the user. */
  migrated?: string[];
}

/** A user who is not handed over yet. AEM is asked about the user, unless `left` already gives a reason not to. */
interface Candidate {
  item: Item;
  left?: { code: string; detail?: string }[];
}

/** Lets the IdP sync the users that step 2 converted. With an export, AEM checks that each user keeps their access. */
export const handOver = writing<'hand-over'>({
  route: 'hand-over',
  counts: 'usersHandedOver',
  things: 'hand-over(s)',
  // `candidatesOf` decides whom to send.
  retriesIf: () => true,
  // A hand-over is never taken back, whatever a later one finds.
  keepsEarlier: ({ handover }, outcome) =>
    outcome.code === 'unchanged' || (handover !== undefined && !isHandedOver([outcome])),
  items: async (work, records) =>
    (await candidatesOf(work, records)).map((each) => (each?.left ? undefined : each?.item)),
  header,
  async afterBatch(work, batch) {
    const { task, plan } = work;
    const left = leftIn(await candidatesOf(work, await userRecords(work, task.chunk)), batch);
    await plan.amend(
      'hand-over',
      task.chunk,
      left.map(({ outcome }) => outcome),
    );
    work.report(left.flatMap(({ outcome, item }) => describe(outcome, item)));
    const further = await watchNestings(work, batch.outcomes);
    await confirmAsserted(work, batch);
    if (!task.stage) return further;
    tallyOf(work).usersHandedOver += batch.changed;
    tallyOf(work).usersLeft += countLeft([...batch.outcomes, ...left.map(({ outcome }) => outcome)]);
    if (hasOutcome(batch.outcomes, 'names-sent')) task.hasNamed = true;
    return further;
  },
  // Step 3 now finds the names for the memberships that it had to keep.
  afterLastBatch: ({ task }): Task[] => (task.hasNamed ? [newTask('remove-members')] : []),
  written: ({ user: { id: user }, handover }, spec) =>
    handover && {
      change: { change: 'user-handed-over', user, stamp: spec.createdAt },
      expectation: { expect: 'handed-over', user, groups: [] },
    },
});

/** The dry run of a hand-over. AEM makes the same checks, and saves nothing. */
export const tryHandOver: Phase<'try-hand-over'> = async (work) => {
  const { task, plan, aem, size } = work;
  const candidates = await candidatesOf(work, await userRecords(work, task.chunk));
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
  tallyOf(work).usersHandedOver += changed;
  tallyOf(work).usersLeft += countLeft(outcomes) + countLeft(left.map(({ outcome }) => outcome));
  return { items: done, done: moveOn(task, span.to, candidates.length, plan.chunks('users').length) };
};

/** Only the groups that the operator accepts for this hand-over may differ. The plan's accepted gains do not count. */
async function header({ task, plan, site }: HandoverWork): Promise<Partial<Batch>> {
  const { policy } = plan.spec;
  return { policy: { ...policy, acceptedGains: task.handover?.accept ?? [] }, ownStamps: await site.ownStamps() };
}

/** How many rows have a finding, other than that a difference was accepted. */
function countLeft(outcomes: Outcome[]): number {
  const reasons = outcomes.filter((outcome) => remarksIn(outcome).some(({ code }) => code !== 'difference-accepted'));
  return new Set(reasons.map(({ index }) => index)).size;
}

function leftIn(candidates: (Candidate | undefined)[], { from, to }: Span): { outcome: Outcome; item: Item }[] {
  return candidates
    .slice(from, to)
    .flatMap(
      (each, at) =>
        each?.left?.map((outcome) => ({ outcome: { ...outcome, index: from + at }, item: each.item })) ?? [],
    );
}

async function candidatesOf(work: HandoverWork, records: UserRecord[]): Promise<(Candidate | undefined)[]> {
  const { task, plan } = work;
  const stored = await exportOf(work);
  const { groups, absent } = await readAssertions(work.records, stored?.chunks[task.chunk]);
  // A chunk can have over a million memberships, so the users share one string for each name.
  const loginNames = new Map<string, string>();
  return records.map(({ user: { id: user }, groups: planned, wasIdps, conversion, handover, notHandedOver }) => {
    const wasTaken = wasIdps || handover !== undefined || notHandedOver?.length === 0;
    // Version 0.2 set the timestamps ahead again at a grant or a repair, and so can other code.
    const mayBeProtected = !wasIdps && plan.spec.timestamps === 'ahead';
    const kept = wasIdps && planned.length > 0 ? planned : undefined;
    if (wasTaken ? !groups.has(user) || !(kept ?? mayBeProtected) : !conversion) return undefined;
    // A finding from an export stays valid until another export shows something else.
    const isShown = ({ code }: Remark): boolean => hasTrait(code, 'shown-by-export');
    if (!stored) return { item: { user }, left: notHandedOver?.some(isShown) ? notHandedOver : undefined };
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
    const assumed = mapped.map(({ group }) => group);
    return {
      item: { user, asserted: names.filter(isAddressable), assumed, accepted, stored: kept, migrated: planned },
    };
  });
}

/**
 * Records which groups the export has for these users. If a later sync removes one, that is a revocation at the IdP.
 */
async function confirmAsserted(work: HandoverWork, { from, to }: Span): Promise<void> {
  const { task, plan, records, site } = work;
  const stored = await exportOf(work);
  if (!stored) return;
  const { idp } = plan.spec.policy;
  const { groups } = await readAssertions(records, stored.chunks[task.chunk]);
  // The nestings that this batch relies on are in the plan, and not marked yet.
  const links = await plan.allRows('links');
  const leading = new Map<string, string[]>();
  const confirmed = new Set<string>();
  for (const user of (await plan.rows('users', task.chunk)).slice(from, to)) {
    const names = groups.get(user.id)?.map((name) => nameAtLogin(name, idp, stored.namesAsExported)) ?? [];
    for (const group of user.groups) {
      if (!leading.has(group))
        leading.set(group, [twinName(group, plan.spec), ...namesLeadingTo(group, { links, idp })]);
      if (leading.get(group)?.some((name) => names.includes(name))) confirmed.add(group);
    }
  }
  await site.confirmAsserted(idp, confirmed);
}
