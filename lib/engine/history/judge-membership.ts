import type { Trace, UserFacts } from '../../platform/aem/protocol';
import { twinName } from '../plan/spec';
import { membershipIn, type Entry, type History } from './history';
import type { Ending, Evidence, Problem, Ruling } from './judgement';

/** What `judge` has worked out about a user, once for all groups. */
export interface JudgedUser {
  history: History;
  now: UserFacts;
  evidence: Evidence;
  names: Set<string>;
  /** The groups to which one of those names was linked. */
  linked: Set<string>;
  isIdps: boolean;
  /** The same by the records alone. Only this may excuse a gain, because users can edit their own timestamps. */
  isRecordedAsIdps: boolean;
}

interface Case extends JudgedUser {
  group: string;
  trace: Trace;
  /** The entries that have the membership in their plan. The last one answers for it. */
  entries: Entry[];
  hasName: boolean;
  /** The recorded sync that has ended it, with the run that answered for it then. */
  endingSync?: Ruling['foreseen'] & { at: number };
}

const NO_TRACE = { groupGone: false, syncedAt: 0, hidesSync: false, sentAt: 0, granted: false };

export function judgeMembership(user: JudgedUser, group: string): Ruling {
  const { history, now, evidence, names, linked } = user;
  const hasTwinName = names.has(twinOf(group, evidence));
  const has = (hasTwinName && !now.ineffective?.includes(group)) || now.linked?.includes(group) === true;
  const entries = history.filter(({ groups }) => groups.includes(group));
  const runId = entries.at(-1)?.runId ?? '';
  const sync = evidence.endingSync(group, runId);
  const it: Case = {
    ...user,
    group,
    trace: evidence.traces.get(group) ?? { ...NO_TRACE, has },
    entries,
    endingSync: sync && { ...sync, user: now.id, group, runId },
    hasName: hasTwinName || linked.has(group) || has,
  };
  if (now.groups.includes(group)) return judgeStored(it);
  if (it.trace.groupGone) return ended(it, 'group-gone');
  return it.hasName ? judgeNamed(it) : judgeAbsent(it);
}

/** The names that give a group through links and other watched nestings, apart from its own twin's. */
export function namesLeadingTo(group: string, evidence: Pick<Evidence, 'links' | 'idp'>): string[] {
  const [groups, names] = [new Set([group]), new Set<string>()];
  for (const each of groups) {
    for (const { name, local } of evidence.links.filter((link) => link.group === each)) {
      names.add(local ? twinOf(name, evidence) : name);
      if (local) groups.add(name);
    }
  }
  return [...names];
}

/** A stored member has the group. What can be wrong is the kind of membership. */
function judgeStored(it: Case): Ruling {
  const { group, entries, trace, hasName, isIdps, now, endingSync } = it;
  const ruling: Ruling & { problems: Problem[] } = { standing: { group, status: 'stands' }, problems: [] };
  if (!hasName) ruling.foreseen = endingSync;
  // After a revocation or a grant, this is a new membership and not the one that a run migrated.
  const isEndedByIdp = ({ plannedAt }: Entry): boolean =>
    !hasName && it.isRecordedAsIdps && (endingSync !== undefined || trace.syncedAt > plannedAt);
  const isNew = (entry: Entry): boolean => trace.granted || isRevokedFor(entry, trace) || isEndedByIdp(entry);
  const migrator = entries.findLast((entry) => fateIn(entry, it) === 'migrated');
  if (migrator?.course === 'undoing') {
    // Someone has restored what the rollback could not. If it is removed again, that is an ordinary `removeMember`.
    ruling.foreseen = { kind: 'loss', user: now.id, group, runId: migrator.runId };
  } else if (migrator && !isNew(migrator) && !after(migrator, it).some(({ course }) => course === 'forward')) {
    ruling.problems.push(problem(it, migrator, { kind: 'removal', code: 'member-stored-again', mend: 'unstore' }));
  }
  if (hasName) return ruling;
  const writer = writerOf(it);
  const maySync = isIdps && (trace.syncedAt > 0 || hidesSync(it));
  if (writer && writer.course !== 'undoing' && fateIn(writer, it) !== 'ended' && !isNew(writer) && !maySync) {
    ruling.problems.push(problem(it, writer, { kind: 'name', code: 'name-lost', mend: 'name' }));
  } else if (isIdps && entries.length > 0) ruling.remark = { code: 'stays-stored', detail: group };
  return ruling;
}

/** The user is not stored, and has the twin's name or a linked one. */
function judgeNamed(it: Case): Ruling {
  const { group, entries, trace, now, evidence, history, endingSync } = it;
  const { revocation, granted, syncedAt } = trace;
  const isSyncedAfter = (time: number): boolean => it.isRecordedAsIdps && syncedAt > time;
  const gained = (entry?: Entry): Ruling => ({
    standing: { group, status: 'gained' },
    problems: [problem(it, entry, { kind: 'gain', code: 'revocation-ignored', mend: 'withdraw' })],
  });
  // A user whom no run knows has come through the IdP, and has no record that could say so.
  const isSentAgain = revocation && (history.length === 0 ? syncedAt > revocation.at : isSyncedAfter(revocation.at));
  if (revocation ? revocation.supersededAt === undefined && !isSentAgain : now.revoked?.includes(group))
    return gained();
  if (endingSync && !granted) {
    // An old copy of the user is back. With the time of that same sync, a link that was made since can give the group.
    const isOld = syncedAt < endingSync.at || (syncedAt === endingSync.at && it.names.has(twinOf(group, evidence)));
    if (isOld) return { ...gained(entries.at(-1)), foreseen: endingSync };
  }

  const writer = writerOf(it);
  const since = writer ? [writer, ...after(writer, it)] : entries;
  const migrator = since.findLast((entry) => answersFor(entry, it));
  if (writer && !migrator && !granted && !isSyncedAfter(writer.plannedAt)) {
    // The run wrote the name for a stored membership, and someone has removed that.
    const { removal, withdrawal, fate } = membershipIn(writer, group);
    if (withdrawal === 'withdrawn' || withdrawal === 'absent' || (removal === 'kept' && writer.course !== 'undoing'))
      return gained(writer);
    if (writer.course === 'cancelled' && withdrawal === undefined) return gained(writer);
    if (writer.course === 'forward' && fate === 'stored') {
      return { standing: { group, status: 'unfounded' }, remark: { code: 'revocation-pending', detail: group } };
    }
  }
  if (trace.has) return { standing: { group, status: 'stands' } };

  const hadName = evidence.admitted.includes(group) || history.some(({ named }) => named.includes(group));
  const isWatched = evidence.twins.has(group) || it.linked.has(group);
  if (migrator ?? (isWatched && (granted || it.isIdps || hadName))) return lost(it, migrator);
  return { standing: { group, status: 'unfounded' } };
}

/** The user has neither kind of membership. */
function judgeAbsent(it: Case): Ruling {
  const { group, entries, trace, history, evidence, now, names, endingSync } = it;
  const latest = entries.at(-1);
  if (!latest || !answersFor(latest, it)) return ended(it, 'removed');
  if (isRevokedFor(latest, trace)) return ended(it, 'revoked');
  const handovers = history.slice(history.indexOf(latest)).flatMap(({ handover }) => handover ?? []);
  if (handovers.some(({ lost }) => lost.includes(group))) return intended(it, latest, 'sync', 'accepted');
  // The hand-over knew that another name would give the group, through a nesting.
  const maySync = trace.syncedAt > (now.sync === 'due' ? 0 : latest.plannedAt) || hidesSync(it);
  if (maySync && handovers.some(({ ending }) => ending.includes(group))) {
    if (trace.has || now.principals.includes(group)) return { standing: { group, status: 'stands' } };
    if (namesLeadingTo(group, evidence).some((name) => names.has(name))) return lost(it, latest);
  }

  const loss = { kind: 'loss', user: now.id, group, runId: latest.runId } as const;
  const isAccepted = evidence.isAccepted(loss, latest.runId);
  if (trace.syncedAt > latest.plannedAt && (evidence.confirmed.has(group) || trace.sentAt > 0)) {
    if (trace.sentAt >= trace.syncedAt || endingSync?.kind === 'sync')
      return intended(it, latest, 'sync', 'revoked-by-idp');
    // Until the IdP sends the group to someone again, this could also be a renamed group or a broken claim.
    const unconfirmed = intended(it, latest, 'unconfirmed-sync', 'revoked-by-idp');
    if (isAccepted) return { ...unconfirmed, foreseen: loss };
    if (trace.has || !evidence.doubted.has(group)) return unconfirmed;
  } else if (endingSync && !isAccepted) {
    return intended(it, latest, endingSync.kind, 'revoked-by-idp');
  }
  return lost(it, latest, latest.course === 'undoing' ? 'store' : maySync ? 'leave-to-idp' : 'name');
}

/** Without a `mend`, the user has the name, and it is the twin or the link that needs a repair. */
function lost(it: Case, entry: Entry | undefined, mend?: Problem['mend']): Ruling {
  const loss = problem(it, entry, { kind: 'loss', code: it.trace.has ? 'name-lost' : 'access-lost', mend });
  const { standing } = loss.isAccepted
    ? ended(it, 'accepted')
    : { standing: { group: it.group, status: 'lost' as const } };
  return { standing, problems: [loss] };
}

function ended({ group }: Case, why: Ending): Ruling {
  return { standing: { group, status: 'ended', why } };
}

/** The next write to the user can erase the signs of a sync, so a validation records this like an acceptance. */
function intended(it: Case, entry: Entry, kind: Problem['kind'], why: Ending): Ruling {
  const at = Math.max(it.trace.syncedAt, it.endingSync?.at ?? 0);
  const loss = problem(it, entry, { kind, code: it.trace.has ? 'name-lost' : 'access-lost' });
  return { ...ended(it, why), problems: [{ ...loss, at, isAccepted: true }] };
}

function problem(it: Case, entry: Entry | undefined, what: Pick<Problem, 'kind' | 'code' | 'mend'>): Problem {
  const difference = { ...what, user: it.now.id, group: it.group };
  const runId = entry?.runId;
  return { ...difference, runId, detail: [it.group], isAccepted: it.evidence.isAccepted(difference, runId) };
}

/** Whether the run has taken the stored membership away, and so must see to it that the user keeps the group. */
function answersFor(entry: Entry, it: Case): boolean {
  const fate = fateIn(entry, it);
  // For some time, another pod's old copy of the group can remove a restored member.
  if (fate === 'restored') return it.evidence.watchedRuns.includes(entry.runId);
  return fate === 'migrated' || (fate === 'stored' && entry.mayHaveRemovedMore);
}

/** The last run that wrote the name, unless its rollback has removed it. */
function writerOf({ entries, group }: Case): Entry | undefined {
  return entries.findLast(
    ({ conversion, reversion }) => conversion?.groups.includes(group) && !reversion?.takenBack.includes(group),
  );
}

/** A revocation does not concern a run that has migrated the membership again since. */
function isRevokedFor({ plannedAt }: Entry, { revocation }: Trace): boolean {
  return revocation !== undefined && (revocation.supersededAt ?? Infinity) > plannedAt;
}

/** A sync whose time was overwritten is no evidence. But it may have happened, so no repair gives a name back. */
function hidesSync({ trace, isRecordedAsIdps }: Case): boolean {
  return trace.hidesSync && isRecordedAsIdps;
}

function fateIn(entry: Entry, { group }: Case): string | undefined {
  return membershipIn(entry, group).fate;
}

function after(entry: Entry, { entries }: Case): Entry[] {
  return entries.slice(entries.indexOf(entry) + 1);
}

function twinOf(group: string, { idp }: Pick<Evidence, 'idp'>): string {
  return twinName(group, { policy: { idp } });
}
