import type { Dump } from '../../../local/sandbox/sandbox';
import { GROUPS, inAem, VAULT } from './cast';

/** What a dump shows: the site as it really is. */
export class Picture {
  constructor(readonly dump: Dump) {}

  user(id: string) {
    return this.dump.users.find((each) => each.id === id);
  }

  group(id: string) {
    return this.dump.groups.find((each) => each.id === id);
  }

  members(group: string): string[] {
    return this.group(group)?.members ?? [];
  }

  /** The local groups that a real login has. */
  groupsOf(user: string): string[] {
    return [...GROUPS, VAULT].filter((group) => this.user(user)?.principals?.includes(group));
  }

  stores(user: string, group: string): boolean {
    return this.members(group).includes(user);
  }

  names(user: string): string[] {
    const names = this.user(user)?.externalPrincipalNames ?? [];
    return names.filter((name) => name !== 'everyone').map((name) => name.slice(0, -inAem('').length));
  }

  holds(user: string, name: string): boolean {
    return this.names(user).includes(name);
  }

  nests(name: string, group: string): boolean {
    return this.members(group).includes(inAem(name));
  }

  isExternal(user: string): boolean {
    return this.user(user)?.externalId !== undefined;
  }

  /** Whether the timestamp that Oak looks at is in the future. Each login checks that it decides about the sync. */
  isAhead(user: string): boolean {
    return Date.parse(this.user(user)?.lastSynced ?? '') > Date.now() + 60_000;
  }

  willSync(user: string): boolean {
    return this.isExternal(user) && !this.isAhead(user);
  }
}
