import { IDP } from '../rig';

// The users, groups and names of every history. A name is written as the IdP sends it, without `;idp`.

export const USERS = ['ann', "o'neil+1@x.org", 'Müller'];
/** Comes only through the IdP. */
export const NEWCOMER = 'eve';
export const GROUPS = ['members', '50%;off', 'EN Editors'];
/** A group that nobody is meant to have, and that is never migrated. */
export const VAULT = 'vault';

/** A group's twin has the group's own name. The alias is what an IdP with names of its own calls the group. */
export const aliasOf = (group: string) => `team-${GROUPS.indexOf(group)}`;
export const namesOf = (group: string) => [group, aliasOf(group)];
export const groupOf = (name: string) => GROUPS.find((group) => namesOf(group).includes(name));
export const NAMES = GROUPS.flatMap(namesOf);

/** A name as AEM stores it, which is also the ID of its external group. */
export const inAem = (name: string) => `${name};${IDP}`;

export const without = <T>(items: Iterable<T>, others: readonly T[]) =>
  [...items].filter((item) => !others.includes(item));
