import { findDoubts } from '../../../../lib/engine/history/doubts';
import type { Entry } from '../../../../lib/engine/history/history';
import { judge } from '../../../../lib/engine/history/judge';
import type { Evidence } from '../../../../lib/engine/history/judgement';
import type { Trace, UserFacts } from '../../../../lib/platform/aem/protocol';

// Each case is about ann and gold. A run was planned at the time 100.

interface Case {
  runs: Partial<Entry>[];
  now?: Partial<UserFacts> & { names?: string[] };
  trace?: Partial<Trace>;
  evidence?: Partial<Evidence>;
  /** The kinds of difference that are accepted or recorded. A recorded sync was at the time 140. */
  accepted?: string[];
}

const GOLD = 'gold;idp';
const membership = (record: object) => ({ memberships: [{ user: 'ann', group: 'gold', ...record }] }) as Partial<Entry>;

const HELD: Partial<Entry> = { usualFate: 'stored' };
const MIGRATED: Partial<Entry> = { usualFate: 'migrated' };
const HANDED_OVER: Partial<Entry> = { ...MIGRATED, handover: { ending: [], lost: [] } };
const CARRIED: Partial<Entry> = { ...MIGRATED, handover: { ending: ['gold'], lost: [] } };
const UNDONE: Partial<Entry> = {
  course: 'undoing',
  reversion: { takenBack: ['gold'], kept: [], revoked: [], isWhole: true, isWritten: true },
};
const LATER: Partial<Entry> = { conversion: undefined, plannedAt: 200 };

const STORED = { groups: ['gold'] };
const NAMELESS = { names: [] };
const SYNCED = { names: [], sync: 'due' } as const satisfies Case['now'];
const LOCAL = { state: {}, sync: 'none' } as const;
const UNLINKED = { ineffective: ['gold'] };
const EXPORTED = { confirmed: new Set(['gold']) };
const REVOKED = { revocation: { at: 150 } };
const LINK = { links: [{ group: 'gold', name: 'guid;idp' }] };

function hear({ runs, now: { names = [GOLD], ...changes } = {}, trace, evidence: known, accepted = [] }: Case) {
  const history = runs.map((run, at) => ({
    ...{ runId: `run-${at + 1}`, course: 'forward', plannedAt: 100, stamps: [1000], named: [], memberships: [] },
    ...{ user: { id: 'ann', principals: ['gold'] }, groups: ['gold'], conversion: { prior: {}, groups: ['gold'] } },
    ...run,
  })) as Entry[];
  const state = { externalId: 'ann;idp', names };
  const now: UserFacts = { id: 'ann', state, sync: 'held-back', groups: [], principals: [], ...changes };
  const has = now.groups.includes('gold') || (now.state.names?.includes(GOLD) === true && !now.ineffective);
  const evidence: Evidence = {
    ...{
      idp: 'idp',
      twins: new Set(['gold']),
      links: [],
      acceptedPrincipals: ['staff'],
      watchedRuns: [],
      admitted: [],
    },
    confirmed: new Set(),
    doubted: new Set(),
    traces: new Map([
      ['gold', { groupGone: false, has, syncedAt: 0, hidesSync: false, sentAt: 0, granted: false, ...trace }],
    ]),
    isAccepted: ({ kind }) => accepted.includes(kind),
    endingSync: () => (accepted.includes('sync') ? { kind: 'sync', at: 140 } : undefined),
    ...known,
  };
  return { history, now, evidence, ...judge(history, now, evidence, ['gold']) };
}

/** The standing of gold, and then each error with what mends it, and each remark. */
function answer(given: Case): string {
  const {
    rulings: [ruling],
    problems,
  } = hear(given);
  const { standing, remark } = ruling!;
  const errors = problems
    .filter(({ isAccepted }) => !isAccepted)
    .map(({ code, mend }) => (mend ? `${code} (${mend})` : code));
  return [standing.status === 'ended' ? `ended: ${standing.why}` : standing.status, ...errors, remark?.code]
    .filter(Boolean)
    .join(', ');
}

function table(title: string, rows: [string, Case, string][]) {
  it.each(rows)(`${title}: %s`, (_, given, expected) => expect(answer(given)).toBe(expected));
}

// prettier-ignore
table('during the hold', [
  ['both kinds of membership stand', { runs: [HELD], now: STORED }, 'stands'],
  ['a lost name is an error', { runs: [HELD], now: { ...STORED, ...NAMELESS } }, 'stands, name-lost (name)'],
  ['also if the IdP may sync the user, and has not', { runs: [{ ...HELD, handsOverAtOnce: true }], now: { ...STORED, ...SYNCED } }, 'stands, name-lost (name)'],
  ['but not if it has', { runs: [{ ...HELD, handsOverAtOnce: true }], now: { ...STORED, ...SYNCED }, trace: { syncedAt: 150 } }, 'stands, stays-stored'],
  ['a lost conversion is an error', { runs: [HELD], now: { ...STORED, ...LOCAL } }, 'stands, conversion-missing (convert), name-lost (name)'],
  ['and another IdP', { runs: [HELD], now: { ...STORED, state: { externalId: 'ann;other', names: [GOLD] } } }, 'stands, conversion-missing (convert)'],
  ['a removal waits for the cut-over', { runs: [HELD] }, 'unfounded, revocation-pending'],
  ['a faked sync does not change that', { runs: [HELD], now: { sync: 'due' }, trace: { syncedAt: 150 } }, 'unfounded, revocation-pending'],
  ['a grant does', { runs: [HELD], trace: { granted: true } }, 'stands'],
  ['a cancelled run will never carry the removal out', { runs: [{ ...HELD, course: 'cancelled' }] }, 'gained, revocation-ignored (withdraw)'],
  ['unless a later run has migrated it', { runs: [{ ...HELD, course: 'cancelled' }, { ...LATER, ...MIGRATED }] }, 'stands'],
  ['a removed member without the name is gone on purpose', { runs: [HELD], now: NAMELESS }, 'ended: removed'],
  ['but not if a batch of step 3 is in doubt', { runs: [{ ...HELD, mayHaveRemovedMore: true }], now: NAMELESS }, 'lost, access-lost (name)'],
  ['an automatic group is a gain', { runs: [HELD], now: { ...STORED, automatic: ['vault'] } }, 'stands, access-gained'],
  ['unless the plan has accepted it', { runs: [HELD], now: { ...STORED, automatic: ['staff'] } }, 'stands'],
]);

// prettier-ignore
table('after the cut-over', [
  ['a name that works stands', { runs: [MIGRATED] }, 'stands'],
  ['a missing name is a loss', { runs: [MIGRATED], now: NAMELESS }, 'lost, access-lost (name)'],
  ['also while a nesting still gives the group', { runs: [MIGRATED], now: NAMELESS, trace: { has: true } }, 'lost, name-lost (name)'],
  ['a name without effect is a loss that only the twin can mend', { runs: [MIGRATED], now: UNLINKED }, 'lost, access-lost'],
  ['the operator can accept a loss', { runs: [MIGRATED], now: NAMELESS, accepted: ['loss'] }, 'ended: accepted'],
  ['a deleted group ends it', { runs: [MIGRATED], trace: { groupGone: true, has: false } }, 'ended: group-gone'],
  ['so does the service', { runs: [MIGRATED], now: NAMELESS, trace: REVOKED }, 'ended: revoked'],
  ['but not for a run that migrated it again', { runs: [MIGRATED, { ...LATER, ...MIGRATED }], now: NAMELESS, trace: { revocation: { at: 150, supersededAt: 200 } } }, 'lost, access-lost (name)'],
  ['a revoked name that is back is a gain', { runs: [MIGRATED], trace: REVOKED }, 'gained, revocation-ignored (withdraw)'],
  ['even with a faked sync', { runs: [MIGRATED], now: { sync: 'due' }, trace: { ...REVOKED, syncedAt: 160 } }, 'gained, revocation-ignored (withdraw)'],
  ['so is a withdrawn name that is back', { runs: [membership({ fate: 'ended', withdrawal: 'withdrawn' })] }, 'gained, revocation-ignored (withdraw)'],
  ['and the name of a member whom step 3 kept and someone then removed', { runs: [membership({ fate: 'stored', removal: 'kept' })] }, 'gained, revocation-ignored (withdraw)'],
  ['a member who is stored again is an error', { runs: [MIGRATED], now: STORED }, 'stands, member-stored-again (unstore)'],
  ['until a later run has them', { runs: [MIGRATED, { ...LATER, ...HELD }], now: STORED }, 'stands'],
  ['that is not cancelled', { runs: [MIGRATED, { ...LATER, ...HELD, course: 'cancelled' }], now: STORED }, 'stands, member-stored-again (unstore)'],
  ['the latest run answers for a membership', { runs: [MIGRATED, { ...LATER, ...membership({ fate: 'ended' }) }], now: NAMELESS }, 'ended: removed'],
]);

// prettier-ignore
table('after the hand-over', [
  ['a name that is lost before the first sync comes back', { runs: [HANDED_OVER], now: SYNCED, evidence: EXPORTED }, 'lost, access-lost (name)'],
  ['a sync ends a group that an export confirmed', { runs: [HANDED_OVER], now: SYNCED, trace: { syncedAt: 150 }, evidence: EXPORTED }, 'ended: revoked-by-idp'],
  ['or that another synced user has', { runs: [HANDED_OVER], now: SYNCED, trace: { syncedAt: 150, sentAt: 140 } }, 'ended: revoked-by-idp'],
  ['any other group is lost, and no repair gives it', { runs: [HANDED_OVER], now: SYNCED, trace: { syncedAt: 150 } }, 'lost, access-lost (leave-to-idp)'],
  ['as is one that the IdP has stopped sending', { runs: [HANDED_OVER], now: SYNCED, trace: { syncedAt: 150 }, evidence: { ...EXPORTED, doubted: new Set(['gold']) } }, 'lost, access-lost (leave-to-idp)'],
  ['a sync before the plan ends nothing', { runs: [HANDED_OVER], now: SYNCED, trace: { syncedAt: 50 }, evidence: EXPORTED }, 'lost, access-lost (leave-to-idp)'],
  ['a sync does not explain a name without effect', { runs: [HANDED_OVER], now: { ...UNLINKED, sync: 'due' }, trace: { syncedAt: 150 }, evidence: EXPORTED, accepted: ['sync'] }, 'lost, access-lost'],
  ['what the IdP took stays taken when the user is local again', { runs: [HANDED_OVER], now: LOCAL, accepted: ['sync'] }, 'ended: revoked-by-idp, conversion-missing (convert)'],
  ['a loss that the hand-over accepted needs no other evidence', { runs: [{ ...MIGRATED, handover: { ending: ['gold'], lost: ['gold'] } }], now: SYNCED }, 'ended: accepted'],
  ['but does not excuse a later run', { runs: [{ ...MIGRATED, handover: { ending: ['gold'], lost: ['gold'] } }, { ...LATER, ...MIGRATED }], now: SYNCED }, 'lost, access-lost (name)'],
  ['an old copy of the user does not undo what the IdP took', { runs: [HANDED_OVER], now: { sync: 'due' }, trace: { syncedAt: 130 }, accepted: ['sync'] }, 'gained, revocation-ignored (withdraw)'],
  ['nor does a name that was written without a sync', { runs: [HANDED_OVER], now: { sync: 'due' }, trace: { syncedAt: 140 }, accepted: ['sync'] }, 'gained, revocation-ignored (withdraw)'],
  ['a later sync does', { runs: [HANDED_OVER], now: { sync: 'due' }, trace: { syncedAt: 150 }, accepted: ['sync'] }, 'stands'],
  ['and so does a new link', { runs: [HANDED_OVER], now: { sync: 'due', names: ['guid;idp'] }, trace: { syncedAt: 140, has: true }, evidence: LINK, accepted: ['sync'] }, 'stands'],
  ['a member who is added after the IdP took the group stays stored', { runs: [HANDED_OVER], now: { ...STORED, ...SYNCED }, trace: { syncedAt: 150 } }, 'stands, stays-stored'],
  ['timestamps ahead are an error', { runs: [HANDED_OVER] }, 'stands, sync-held-back (resume-sync)'],
  ['and neither excuse a loss nor let a repair undo it', { runs: [HANDED_OVER], now: NAMELESS, trace: { hidesSync: true }, evidence: EXPORTED }, 'lost, sync-held-back (resume-sync), access-lost (leave-to-idp)'],
  ['also for a user who was synced before any run', { runs: [{ ...HELD, wasIdps: true, conversion: undefined }], now: STORED }, 'stands, sync-held-back (resume-sync)'],
  ['and for one whom a later run has found local', { runs: [HANDED_OVER, { ...MIGRATED, plannedAt: 200 }] }, 'stands, sync-held-back (resume-sync)'],
  ['unless the hand-over was rolled back', { runs: [{ ...HANDED_OVER, course: 'undoing' }, { ...MIGRATED, plannedAt: 200 }] }, 'stands'],
  ['a sync after a revocation gives the group back', { runs: [HANDED_OVER], now: { sync: 'due' }, trace: { ...REVOKED, syncedAt: 160 } }, 'stands'],
  ['and its lock-out is then a loss', { runs: [HANDED_OVER], now: { ...UNLINKED, sync: 'due' }, trace: { ...REVOKED, syncedAt: 160 } }, 'lost, access-lost'],
  ['a sync before it does not', { runs: [HANDED_OVER], now: { sync: 'due' }, trace: { ...REVOKED, syncedAt: 140 } }, 'gained, revocation-ignored (withdraw)'],
  ['a granted membership stays stored', { runs: [HANDED_OVER], now: { ...STORED, ...SYNCED }, trace: { granted: true } }, 'stands, stays-stored'],
  ['a linked name stands for the twin', { runs: [HANDED_OVER], now: { sync: 'due', names: ['guid;idp'] }, trace: { has: true }, evidence: LINK }, 'stands'],
  ['and is lost with its link', { runs: [HANDED_OVER], now: { sync: 'due', names: ['guid;idp'] }, trace: { syncedAt: 150 }, evidence: { ...LINK, ...EXPORTED } }, 'lost, access-lost'],
  ['a nesting that the hand-over relied on carries the membership', { runs: [CARRIED], now: SYNCED, trace: { syncedAt: 150, has: true } }, 'stands'],
  ['but not before the first sync', { runs: [CARRIED], now: SYNCED, trace: { has: true } }, 'lost, name-lost (name)'],
  ['and loses it when it is dropped', { runs: [CARRIED], now: { sync: 'due', names: ['vip;idp'] }, trace: { syncedAt: 150 }, evidence: { ...EXPORTED, links: [{ group: 'gold', name: 'vip', local: true }] } }, 'lost, access-lost'],
  ['also if version 0.2 did not record the nesting', { runs: [CARRIED], now: { sync: 'due', names: ['hq;idp'] }, trace: { syncedAt: 150 } }, 'lost, access-lost (leave-to-idp)'],
]);

// prettier-ignore
table('a locked-out user whom no run knows', [
  ['is a member if they came through the IdP', { runs: [], now: { ...UNLINKED, sync: 'due' } }, 'lost, access-lost'],
  ['or through the service', { runs: [], now: UNLINKED, trace: { granted: true } }, 'lost, access-lost'],
  ['or had the name when the twin was nested', { runs: [], now: UNLINKED, evidence: { admitted: ['gold'] } }, 'lost, access-lost'],
  ['and is a stranger otherwise', { runs: [], now: UNLINKED }, 'unfounded'],
]);

// prettier-ignore
table('in a rollback', [
  ['a lost membership is stored again', { runs: [{ ...MIGRATED, ...UNDONE }], now: LOCAL }, 'lost, access-lost (store)'],
  ["the IdP's own name loses its effect with the twin", { runs: [{ ...UNDONE, ...HELD, conversion: undefined }], now: { ...UNLINKED, sync: 'due' }, evidence: { twins: new Set() } }, 'unfounded'],
  ['a restored one is an ordinary one', { runs: [{ ...UNDONE, usualFate: 'restored' }], now: LOCAL }, 'ended: removed'],
  ['unless the pods are still watched', { runs: [{ ...UNDONE, usualFate: 'restored' }], now: LOCAL, evidence: { watchedRuns: ['run-1'] } }, 'lost, access-lost (store)'],
  ["as are the run's timestamps", { runs: [{ ...UNDONE, usualFate: 'restored' }], now: { ...STORED, state: { lastSynced: new Date(1000).toISOString() } }, evidence: { watchedRuns: ['run-1'] } }, 'stands, conversion-remains'],
]);

it('names the groups that version 0.2 migrated for a user whom the IdP had already', () => {
  const later = { conversion: { prior: { externalId: 'ann;idp' }, groups: ['news'] } };
  expect(hear({ runs: [HANDED_OVER, later] }).unsent).toEqual(['news']);
});

describe('a group that the IdP sends to nobody any more', () => {
  const loser = (sentAt: number, ...names: string[]) =>
    hear({ runs: [HANDED_OVER], now: { ...SYNCED, names }, trace: { syncedAt: 150, sentAt }, evidence: EXPORTED });

  it.each([
    [2, 0, false],
    [3, 0, true],
    [4, 140, false],
    [5, 140, true],
    [9, 160, false],
  ])('with %d losses, and last sent at %d, is doubted: %s', (count, sentAt, isDoubted) => {
    expect(findDoubts(Array(count).fill(loser(sentAt)), {}).length > 0).toBe(isDoubted);
  });

  it('stays doubted until every loss is accepted', () => {
    const accepted = hear({
      ...{ runs: [HANDED_OVER], now: SYNCED, trace: { syncedAt: 150 }, evidence: EXPORTED },
      accepted: ['loss'],
    });
    expect(findDoubts([accepted, accepted, loser(0)], {})).toHaveLength(1);
    expect(findDoubts([accepted, accepted, accepted], {})).toEqual([]);
  });

  it('counts across batches, and offers the name that all have instead', () => {
    const dropped = {};
    findDoubts([loser(0, 'members;idp')], dropped);
    expect(findDoubts([loser(0, 'x;idp', 'members;idp'), loser(0, 'members;idp')], dropped)).toEqual([
      { group: 'gold', users: 3, names: ['members;idp'], isNew: true },
    ]);
  });
});
