import type { Hearing } from './judgement';

// A sync without a group is a revocation, or a sign that the group was renamed or the claim is broken. One user cannot
// show which. These many users must have lost the group since the IdP last sent it, before that takes the operator's word.
const IF_NOBODY_HAS_IT = 3;
const IF_SOMEONE_HAD_IT_EARLIER = 5;

/** A group that the IdP seems to have stopped sending. */
export interface Doubt {
  group: string;
  /** How many users are known to have lost it. */
  users: number;
  /** The names that give no group, and that all of these users have now. One of them may be the group's new name. */
  names: string[];
  /** False if earlier users were enough to doubt it. */
  isNew: boolean;
}

/**
 * Adds the users' unconfirmed revocations to `dropped`, and returns the groups that have too many. With `runId`, only the
 * memberships for which that run answers count, so that no user counts twice in a validation.
 */
export function findDoubts(users: Hearing[], dropped: Record<string, number>, runId?: string): Doubt[] {
  const losers = new Map<string, [Hearing, ...Hearing[]]>();
  for (const user of users) {
    for (const { kind, group = '', runId: answering } of user.problems) {
      if (kind !== 'unconfirmed-sync' || (runId ?? answering) !== answering) continue;
      if (user.evidence.traces.get(group)?.has) continue;
      if (!losers.get(group)?.push(user)) losers.set(group, [user]);
    }
  }
  return [...losers].flatMap(([group, all]) => {
    const [{ now, evidence }] = all;
    const limit = evidence.traces.get(group)?.sentAt ? IF_SOMEONE_HAD_IT_EARLIER : IF_NOBODY_HAS_IT;
    // An accepted loss still casts doubt on the others. The prefixes keep an ID from being a property of every object.
    const [total, open] = [`:${group}`, `?${group}`];
    const isDoubted = (): boolean => (dropped[total] ?? 0) >= limit && (dropped[open] ?? 0) > 0;
    const wasDoubted = isDoubted();
    const users = (dropped[total] = (dropped[total] ?? 0) + all.length);
    const unaccepted = all.filter((it) => !it.evidence.isAccepted({ kind: 'loss', user: it.now.id, group }));
    dropped[open] = (dropped[open] ?? 0) + unaccepted.length;
    const givesGroup = (name: string): boolean =>
      evidence.twins.has(name.slice(0, -`;${evidence.idp}`.length)) ||
      evidence.links.some((link) => link.name === name);
    const names = (now.state.names ?? []).filter(
      (name) => !givesGroup(name) && all.every((user) => user.now.state.names?.includes(name)),
    );
    return isDoubted() ? { group, users, names, isNew: !wasDoubted } : [];
  });
}
