import { groupOf, GROUPS, NEWCOMER, USERS, without } from './cast';
import { Person, type Run } from './person';

/** An external group that should be nested in its local group. */
export interface Nesting {
  /** The runs that made it or relied on it. Without any, it is somebody else's, who may also drop it. */
  runs: Set<Run>;
  isLink?: true;
}

/**
 * Who should have which group. Only the test's own steps give and end memberships. A command of the product can move a
 * membership from one ground to another (`custody.ts`), but never adds or ends one.
 */
export class Statement {
  /** Deleted twins and links whose ID the vault still lists, which no dump shows. A new one would give the vault. */
  readonly deletedInVault = new Set<string>();
  readonly everybody = [...USERS, NEWCOMER].map((id) => new Person(id));
  readonly groups = new Set(GROUPS);
  readonly nestings = new Map<string, Nesting>();
  readonly runs: Run[] = [];
  /** The groups that an export has shown the IdP to send. */
  readonly confirmed = new Set<string>();

  constructor(
    members: string[][],
    /** Whether the second group is a member of the first. */
    private readonly isNested: boolean,
    readonly hasSeveralPods: boolean,
  ) {
    GROUPS.forEach((group, at) => members[at]!.forEach((id) => this.person(id).stored.add(group)));
    this.person(NEWCOMER).exists = false;
  }

  get people(): Person[] {
    return this.everybody.filter(({ exists }) => exists);
  }

  person(id: string): Person {
    return this.everybody.find((each) => each.id === id)!;
  }

  /** The groups of which a person should be a direct member. */
  membershipsOf(person: Person): string[] {
    const migrated = person.migrated.filter(({ endedBy }) => !endedBy).map(({ group }) => group);
    const named = this.givenBy([...person.granted, ...(person.sent ?? [])]);
    return [...this.groups].filter((group) => [...person.stored, ...migrated, ...named].includes(group));
  }

  /** The groups that these names should give. */
  givenBy(names: string[] = []): string[] {
    return names.filter((name) => this.nestings.has(name)).map((name) => groupOf(name)!);
  }

  /** These groups, and the one that they are nested in. */
  withParents(groups: string[]): string[] {
    const [parent, child] = GROUPS as [string, string];
    const isInherited = this.isNested && groups.includes(child) && this.groups.has(child) && this.groups.has(parent);
    return [...new Set(isInherited ? [...groups, parent] : groups)];
  }

  leave(person: Person, group: string) {
    const isPlanned = ({ planned }: Run) => planned.some((each) => each.user === person.id && each.group === group);
    person.leave(
      group,
      this.runs.some((run) => !run.end && isPlanned(run)),
    );
  }

  deleteGroup(group: string) {
    for (const person of this.everybody) if (person.stored.has(group)) this.leave(person, group);
    this.groups.delete(group);
    if (group === GROUPS[0]) Object.assign(this, { isNested: false });
    for (const [name, { runs }] of this.nestings) {
      if (groupOf(name) === group && runs.size === 0) this.nestings.delete(name);
    }
  }

  /** Whether some synced user has one of the group's names. */
  isSent(group: string): boolean {
    return this.people.some(({ sent }) => this.givenBy(sent).includes(group));
  }

  /** Ends each migrated membership that the IdP has taken on purpose, and revives each that it has given again. */
  weighSyncs() {
    for (const { migrated, sent } of this.people) {
      const synced = migrated.filter(({ isSynced, isRestored }) => isSynced && !isRestored);
      const given = synced.filter(({ group }) => this.givenBy(sent).includes(group));
      for (const each of given) delete each.endedBy;
      for (const each of without(synced, given)) {
        if (each.isGivenUp || this.confirmed.has(each.group) || this.isSent(each.group)) each.endedBy ??= 'idp';
      }
    }
  }
}
