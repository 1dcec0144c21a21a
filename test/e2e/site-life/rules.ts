import type { RunView } from '../../../lib/operations/control/view';
import { keyOf, type Audit } from './audit';
import { VAULT, without } from './cast';
import type { Fault } from './faults';
import type { Person, Run } from './person';
import type { Picture } from './picture';
import type { Statement } from './statement';

// The design's rules. Each function lists what breaks its rule.

const describe = (differences: ReturnType<Audit['differences']>) =>
  differences.map(({ user, group, is }) => `${user} ${is === 'missing' ? 'lacks' : 'has'} ${group}`);

/** Nobody loses a group that they should have, and nobody gets one that they should not. */
export function harm(before: Audit, after: Picture): string[] {
  return without(describe(before.differences(after)), describe(before.differences()));
}

/** Every login has exactly the groups of the statement, apart from what known damage does. */
export function unexplained(statement: Statement, audit: Audit): string[] {
  const CAUSES: Record<string, Fault['kind'][]> = {
    missing: ['unlinked', 'lost'],
    extra: ['lingering', 'revoked-name', 'gained'],
  };
  const groupsOf = ({ kind, group }: Fault) => (kind === 'gained' ? [VAULT] : statement.withParents([group!]));
  const isExplained = ({ user, group, is }: ReturnType<Audit['differences']>[number]) =>
    audit.faults.some(
      (fault) => CAUSES[is]!.includes(fault.kind) && (fault.user ?? user) === user && groupsOf(fault).includes(group),
    );
  return describe(audit.differences().filter((each) => !isExplained(each)));
}

/** "Verified" is never said while something is wrong. */
export function hiddenByVerified(audit: Audit): string[] {
  return [...describe(audit.differences()), ...audit.faults.filter(({ isMoot }) => !isMoot).map(keyOf)];
}

/** "Not verified" is said only while something is wrong. */
export function falseAlarms(audit: Audit, { findings, stop, validationFailure }: RunView): string[] {
  if (audit.faults.length > 0) return [];
  const errors = findings.filter(({ severity }) => severity === 'error');
  const codes = errors.map(({ code, id, detail }) => [code, id, detail].join(' ').trim());
  return codes.length > 0 ? codes : [(validationFailure ?? stop)?.message ?? 'no reason'];
}

/** The IdP's users are never set ahead, and get no names but those that `mayGet` allows. */
export function takenFromIdp(
  { people }: Statement,
  before: Picture,
  after: Picture,
  mayGet: (person: Person, name: string) => boolean,
  undone?: Run,
): string[] {
  // Until the first sync, a rollback undoes its own run's hand-over with all the rest.
  const isTakenBack = ({ sent, handedOverBy }: Person) => !sent && handedOverBy.size === 1 && handedOverBy.has(undone!);
  return people
    .filter((person) => person.isIdps && !isTakenBack(person))
    .flatMap((person) => [
      ...(after.isAhead(person.id) && !before.isAhead(person.id) ? [`set ahead: ${person.id}`] : []),
      ...without(after.names(person.id), before.names(person.id))
        .filter((name) => !mayGet(person, name))
        .map((name) => `new name: ${person.id} ${name}`),
    ]);
}

/** A command stores no membership that has ended, even where another group hides the gain. */
export function wronglyStored(statement: Statement, before: Audit, after: Picture): string[] {
  return statement.people.flatMap((person) =>
    [...statement.groups]
      .filter((group) => after.stores(person.id, group) && !before.now.stores(person.id, group))
      .filter((group) => {
        const isOwn = person.granted.has(group) || person.migrationsOf(group).some(({ endedBy }) => !endedBy);
        const isOpen = before.isAllowed(person.id, group) && !before.isDue(person.id, group);
        return !isOpen && !(isOwn && before.isDue(person.id, group));
      })
      .map((group) => `${person.id} in ${group}`),
  );
}

/** The lost memberships that a command has given back as a name, or has stored. */
export function givenBack(before: Audit, after: Picture): Fault[] {
  const isKept = (picture: Picture, { user, group }: Fault) =>
    picture.names(user!).some((name) => name === group || picture.nests(name, group!)) || picture.stores(user!, group!);
  const isNamed = ({ user, group }: Fault) => after.holds(user!, group!) || after.stores(user!, group!);
  return before.faults.filter((fault) => fault.kind === 'lost' && !isKept(before.now, fault) && isNamed(fault));
}

/** After `repair`, only those faults remain that the design does not let it mend. */
export function unmended(statement: Statement, audit: Audit): string[] {
  const { now, faults, accepted } = audit;
  const wouldAdmit = ({ name, group }: Fault) =>
    now.nests(name!, VAULT) ||
    statement.deletedInVault.has(name!) ||
    statement.people.some(({ id }) => now.holds(id, name!) && !audit.isDue(id, group!));
  const isNameUseless = (group: string) =>
    now.nests(group, VAULT) ||
    [...faults, ...accepted].some((each) => each.kind === 'unlinked' && each.group === group);
  const isMendable = (fault: Fault): boolean => {
    switch (fault.kind) {
      case 'unlinked':
        return !wouldAdmit(fault) && (!fault.isMoot || audit.differences().some(({ group }) => group === fault.group));
      case 'lost':
      case 'name-missing':
        return !fault.isMoot && !statement.person(fault.user!).sent && !isNameUseless(fault.group!);
      case 'local-again':
        return ![...faults, ...accepted].some((other) => other.user === fault.user && other.group);
      case 'revoked-name':
        return !fault.isMoot;
      default:
        return fault.kind === 'held-back';
    }
  };
  return faults.filter(isMendable).map(keyOf);
}

/** A completed run has migrated each membership of its plan, or a finding names the user or the group. */
export function unmigrated(statement: Statement, run: Run, now: Picture, { findings }: RunView): string[] {
  return run.planned
    .filter(({ user, group }) => now.stores(user, group) && !findings.some(({ id }) => id === user || id === group))
    .filter(({ user, group }) => !statement.person(user).migrationsOf(group).length)
    .map(({ user, group }) => `${user} in ${group}`);
}

/** A rollback stores each migrated membership again that has its name, and with `--restore-all` the lost ones too. */
export function unrestored(statement: Statement, run: Run, before: Audit, after: Picture, restoreAll: boolean) {
  return statement.people.flatMap(({ id, migrated, sent }) =>
    migrated
      .filter((each) => each.run === run && !each.endedBy && !each.isRestored && before.isDue(id, each.group))
      .filter(({ group }) => before.now.holds(id, group) || (restoreAll && !statement.givenBy(sent).includes(group)))
      .filter(({ group }) => !before.accepted.some((fault) => fault.user === id && fault.group === group))
      .filter(({ group }) => !after.stores(id, group))
      .map(({ group }) => `${id} in ${group}`),
  );
}
