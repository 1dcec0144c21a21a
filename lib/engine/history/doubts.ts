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
    // The prefix keeps a group's ID from being a property that every object has.
    const before = dropped[`:${group}`] ?? 0;
    const count = (dropped[`:${group}`] = before + all.length);
    const givesGroup = (name: string): boolean =>
      evidence.twins.has(name.slice(0, -`;${evidence.idp}`.length)) ||
      evidence.links.some((link) => link.name === name);
    const names = (now.state.names ?? []).filter(
      (name) => !givesGroup(name) && all.every((user) => user.now.state.names?.includes(name)),
    );
    return count < limit ? [] : { group, users: count, names, isNew: before < limit };
  });
}
