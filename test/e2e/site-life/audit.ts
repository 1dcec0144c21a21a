import { groupOf, VAULT, without } from './cast';
import { findFaults, type Fault } from './faults';
import type { Person } from './person';
import type { Picture } from './picture';
import type { Statement } from './statement';

export const keyOf = ({ kind, user, group, name }: Fault) =>
  [kind, user, name ?? group].filter((part) => part !== undefined).join(' ');

/** The statement beside one picture of the site, with what the operator has accepted. */
export class Audit {
  /** An acceptance lapses when its fault is gone. */
  readonly accepted: Fault[];
  readonly faults: Fault[];
  private readonly due = new Map<string, string[]>();
  private readonly allowed = new Map<string, string[]>();

  constructor(
    private readonly statement: Statement,
    readonly now: Picture,
    isAccepted: (fault: Fault) => boolean = () => false,
  ) {
    const all = findFaults(statement, now);
    this.accepted = all.filter(isAccepted);
    this.faults = without(all, this.accepted);
    for (const person of statement.people) {
      const due = statement.membershipsOf(person).filter((group) => !this.isWaived(person, group));
      this.due.set(person.id, statement.withParents(due));
      this.allowed.set(person.id, statement.withParents([...due, ...this.tolerated(person, all)]));
    }
  }

  /** The next audit. `accept` is the user or group whose present faults the operator accepts. */
  next(now: Picture, accept?: string): Audit {
    const keys = this.accepted.map(keyOf);
    const isNamed = ({ user, group }: Fault) => accept !== undefined && [user, group].includes(accept);
    return new Audit(this.statement, now, (fault) => keys.includes(keyOf(fault)) || isNamed(fault));
  }

  /** How the real logins differ from the statement. */
  differences(picture = this.now): { user: string; group: string; is: 'missing' | 'extra' }[] {
    return [...this.due].flatMap(([user, due]) => {
      const real = picture.groupsOf(user);
      return [
        ...without(due, real).map((group) => ({ user, group, is: 'missing' as const })),
        ...without(real, this.allowed.get(user)!).map((group) => ({ user, group, is: 'extra' as const })),
      ];
    });
  }

  isDue(user: string, group: string): boolean {
    return this.due.get(user)?.includes(group) ?? false;
  }

  isAllowed(user: string, group: string): boolean {
    return this.allowed.get(user)?.includes(group) ?? false;
  }

  /** Whether the operator has accepted that the person is without this group. */
  private isWaived({ id, stored }: Person, group: string): boolean {
    const names = this.now.names(id).filter((name) => groupOf(name) === group);
    if (stored.has(group) || names.some((name) => this.now.nests(name, group))) return false;
    const isLost = (fault: Fault) => fault.kind === 'lost' && fault.user === id && fault.group === group;
    if (this.faults.some(isLost)) return false;
    return this.accepted.some((fault) => isLost(fault) || (fault.kind === 'unlinked' && names.includes(fault.name!)));
  }

  /** The groups that a person may have or lack: the design's only exceptions to the statement. */
  private tolerated({ id, left }: Person, all: Fault[]): string[] {
    const own = (faults: Fault[], ...kinds: Fault['kind'][]) =>
      faults.filter(({ user, kind }) => user === id && kinds.includes(kind)).map(({ group }) => group!);
    return [
      // A membership that is removed during a hold lasts until the cut-over or the rollback.
      ...[...left].filter(([, run]) => !run.end).map(([group]) => group),
      // The operator decides whether the IdP meant it.
      ...own(all, 'no-longer-sent'),
      // The user or the group was gone during the rollback. The design does not say whether the run still answers.
      ...own(all, 'back-after-rollback'),
      ...own(this.accepted, 'lingering', 'revoked-name'),
      ...own(this.accepted, 'gained').map(() => VAULT),
    ];
  }
}
