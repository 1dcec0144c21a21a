import { changedLogins, type Logins } from '../local/sandbox/logins';

export type EndState = 'migrated' | 'restored';

/** Throws unless every login is as it was, and the repository is wholly migrated, or else as it began. */
export function requireEndState(state: EndState, users: number, before: Logins, after: Logins): void {
  const expected = state === 'migrated' ? { externalUsers: users, storedMemberships: 0 } : before;
  const changed = changedLogins(before, after).length;
  const { externalUsers, storedMemberships } = after;
  if (changed === 0 && externalUsers === expected.externalUsers && storedMemberships === expected.storedMemberships)
    return;
  const found = `${changed} changed logins, ${externalUsers} external users, ${storedMemberships} stored memberships`;
  throw new Error(`The repository is not ${state}: ${found}`);
}
