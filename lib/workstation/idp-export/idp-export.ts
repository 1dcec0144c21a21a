import type { Format } from './formats';
import type { Directory } from './store/directory';

/**
 * What an IdP would assert at a login, according to its export. User IDs are compared in any letter case. An account
 * that is disabled at the IdP cannot log in, so only `isDisabled` and `otherIdOf` know it.
 */
export interface IdpExport {
  /** A phrase such as "SCIM 2.0 JSON". */
  format: string;
  users: number;
  /** Distinct pairs of a user and a group, with those through nested groups. */
  memberships: number;
  /** The notes quote the file, so make them printable before showing them. */
  notes: string[];
  /** With more groups than this, the IdP leaves out the claim or fails. Absent if the format does not tell the IdP. */
  groupLimit: number | undefined;
  /** The groups as the IdP spells them, or nothing if it would not log this user in. */
  groupsOf(userId: string): string[] | undefined;
  isDisabled(userId: string): boolean;
  /** If the IdP does not have this ID: the ID of the only account that seems to be the same person. */
  otherIdOf(userId: string): string | undefined;
  /** The display name of a group that is asserted by its ID, or the reverse. */
  labelOf(group: string): string | undefined;
  entries(): Iterable<[user: string, groups: string[]]>;
}

export function describeExport(directory: Directory, { phrase, groupLimit, limitNote }: Format): IdpExport {
  const { accounts, groups } = directory;
  const namesOf = (account: number) => [...directory.groupsOf(account)].map((group) => groups.at(group));
  function* listEnabled(): Generator<number> {
    for (let account = 0; account < accounts.ids.size; account++) if (!accounts.isDisabled(account)) yield account;
  }

  let [memberships, most] = [0, 0];
  for (const account of listEnabled()) {
    const { size } = directory.groupsOf(account);
    memberships += size;
    most = Math.max(most, size);
  }
  const notes = [
    ...directory.notes,
    accounts.disabledCount > 0 && `Accounts left out because they are disabled at the IdP: ${accounts.disabledCount}.`,
    directory.hasNesting && 'Members of a nested group count as members of the outer group too.',
    most > (groupLimit ?? Infinity) && limitNote,
  ];

  return {
    format: phrase,
    users: accounts.ids.size - accounts.disabledCount,
    memberships,
    notes: notes.filter((note) => typeof note === 'string'),
    groupLimit,
    groupsOf(userId) {
      const account = accounts.ids.numberOf(userId);
      return account === undefined || accounts.isDisabled(account) ? undefined : namesOf(account);
    },
    isDisabled(userId) {
      const account = accounts.ids.numberOf(userId);
      return account !== undefined && accounts.isDisabled(account);
    },
    otherIdOf: (userId) => accounts.otherIdOf(userId),
    labelOf: (group) => directory.labelOf(group),
    *entries() {
      for (const account of listEnabled()) yield [accounts.ids.at(account), namesOf(account)];
    },
  };
}
