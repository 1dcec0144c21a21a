import type { GroupFacts, Link, Membership, UserFacts } from '../../platform/aem/protocol';

export interface PlannedGroup extends Omit<GroupFacts, 'working'> {
  /** With `--timestamps now`: the name under which the IdP seems to send this group, if that is not the twin's name. */
  otherName?: string;
}

/** A link that a hand-over's map asks for, or a nesting that it relies on, with what AEM had under the link's name before. */
export interface PlannedLink extends Link {
  /** The users who had the name. Each of them had the group, or was accepted by the operator. */
  holders: string[];
}

export interface PlannedUser extends Pick<
  UserFacts,
  'id' | 'exclusion' | 'state' | 'groups' | 'principals' | 'readable'
> {
  /** Set if the IdP had taken the user over. Plans before version 0.3 do not say, and have converted such users too. */
  isIdps?: true;
}

/**
 * A plan's tables, each stored in chunks. Memberships are in the order in which they will be removed. Links are added by
 * a hand-over.
 */
export interface Rows {
  groups: PlannedGroup;
  users: PlannedUser;
  memberships: Membership;
  links: PlannedLink;
}

export type Table = keyof Rows;

interface Packing<Row> {
  pack(rows: Row[]): unknown;
  unpack(packed: unknown): Row[];
}

/** Users stored column by column, with group names as numbers. This form compresses to about half the size. */
interface PackedUsers {
  /** The users' IDs, in the order of the rows. */
  ids: string[];
  /** Every group ID and principal name in the chunk. The numbers below are positions in this list. */
  names: string[];
  /** For each user, the groups of which the user is a stored member. */
  groups: number[][];
  /** The names that are among either the groups or the principals, but not both. */
  difference: number[][];
  /** For each user, the remaining fields. */
  rest: Partial<PlannedUser>[];
}

/** Rows that follow each other and have the same group. */
interface PackedMemberships {
  group: string;
  users: string[];
  /** For each user, 1 if they already had the twin's name, and otherwise 0. */
  held: number[];
}

const users: Packing<PlannedUser> = {
  pack(rows): PackedUsers {
    const names = [...new Set(rows.flatMap((user) => [...user.groups, ...user.principals]))].sort();
    const numbers = new Map(names.map((name, number) => [name, number]));
    const numbered = (list: string[]): number[] => list.map((name) => numbers.get(name) ?? -1).sort((a, b) => a - b);
    return {
      ids: rows.map((user) => user.id),
      names,
      groups: rows.map((user) => numbered(user.groups)),
      difference: rows.map((user) => numbered(symmetricDifference(user.groups, user.principals))),
      rest: rows.map(({ exclusion, state, readable, isIdps }) => ({ exclusion, state, readable, isIdps })),
    };
  },
  unpack(packed) {
    const { ids, names, groups, difference, rest } = packed as PackedUsers;
    const named = (list: number[] = []): string[] => list.map((number) => names[number] ?? '');
    return ids.map((id, row) => {
      const stored = named(groups[row]);
      return {
        id,
        state: {},
        groups: stored,
        principals: symmetricDifference(stored, named(difference[row])),
        ...rest[row],
      };
    });
  },
};

const memberships: Packing<Membership> = {
  pack(rows): PackedMemberships[] {
    const groups: PackedMemberships[] = [];
    for (const { group, user, held } of rows) {
      let last = groups.at(-1);
      if (last?.group !== group) groups.push((last = { group, users: [], held: [] }));
      last.users.push(user);
      last.held.push(Number(held));
    }
    return groups;
  },
  unpack: (packed) =>
    (packed as PackedMemberships[]).flatMap(({ group, users, held }) =>
      users.map((user, row) => ({ group, user, held: held[row] === 1 })),
    ),
};

export const PACKINGS: { [T in Table]: Packing<Rows[T]> } = {
  groups: { pack: (rows) => rows, unpack: (packed) => packed as PlannedGroup[] },
  users,
  memberships,
  links: { pack: (rows) => rows, unpack: (packed) => packed as PlannedLink[] },
};

export function without(values: readonly string[], removed: readonly string[]): string[] {
  const unwanted = new Set(removed);
  return values.filter((value) => !unwanted.has(value));
}

function symmetricDifference(a: string[], b: string[]): string[] {
  return [...without(a, b), ...without(b, a)];
}
