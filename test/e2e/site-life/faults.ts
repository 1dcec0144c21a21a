import { groupOf, NAMES, namesOf, VAULT } from './cast';
import { stands, type Person } from './person';
import type { Picture } from './picture';
import type { Statement } from './statement';

/** Something that is really wrong with the site. */
export interface Fault {
  kind:
    | 'unlinked'
    | 'lost'
    | 'name-missing'
    | 'local-again'
    | 'stored-again'
    | 'lingering'
    | 'revoked-name'
    | 'gained'
    | 'held-back'
    | 'no-longer-sent'
    | 'back-after-rollback';
  user?: string;
  group?: string;
  name?: string;
  /** The design allows either verdict. Nobody's access differs because of it. */
  isMoot?: boolean;
}

/** Compares the site with the statement. */
export function findFaults(statement: Statement, now: Picture): Fault[] {
  const faults = [
    ...unlinked(statement, now),
    ...statement.people.flatMap((person) =>
      [...ofMemberships(statement, person, now), ...ofAccount(person, now)].map((each) => ({
        ...each,
        user: person.id,
      })),
    ),
    ...noLongerSent(statement),
  ];
  return faults.filter(({ kind, group }) => kind === 'gained' || !group || statement.groups.has(group));
}

function unlinked({ nestings }: Statement, now: Picture): Fault[] {
  return [...nestings]
    .filter(([name]) => !now.nests(name, groupOf(name)!))
    .map(([name, { runs }]) => ({ kind: 'unlinked', group: groupOf(name), name, isMoot: ![...runs].some(stands) }));
}

function* ofMemberships(statement: Statement, person: Person, now: Picture): Generator<Fault> {
  const { id, stored } = person;
  for (const { group, run, isJoined } of person.migrated.filter(({ endedBy }) => !endedBy)) {
    const names = namesOf(group).filter((name) => now.holds(id, name) && statement.nestings.has(name));
    const works = names.some((name) => now.nests(name, group));
    // A user who has the group through a nested one has lost nothing yet.
    const isMoot = now.groupsOf(id).includes(group) && (names.length > 0 || person.sent !== undefined);
    if (!stored.has(group) && !works) yield { kind: 'lost', group, isMoot };
    if (!stored.has(group) || !stands(run) || !isJoined) continue;
    const isTakenUp = statement.runs.slice(statement.runs.indexOf(run) + 1).some((later) => later.users.includes(id));
    yield { kind: 'stored-again', group, isMoot: isTakenUp || person.isIdps };
  }
  for (const { group, endedBy } of person.migrated) {
    if (endedBy === 'deletion' && !stored.has(group)) yield { kind: 'back-after-rollback', group, isMoot: true };
  }
  for (const [group] of person.held) {
    if (stored.has(group) && !now.holds(id, group)) yield { kind: 'name-missing', group, isMoot: !!person.sent };
  }
  for (const [group, { end }] of person.left) {
    const isMoot = !now.nests(group, group) || statement.runs.some((run) => !run.end);
    if (end && now.holds(id, group)) yield { kind: 'lingering', group, isMoot };
  }
  for (const group of person.revoked) {
    const isMoot = stored.has(group) || !now.nests(group, group);
    if (now.holds(id, group) && !person.held.has(group)) yield { kind: 'revoked-name', group, isMoot };
  }
  for (const name of NAMES) {
    if (now.holds(id, name) && now.nests(name, VAULT)) yield { kind: 'gained', group: groupOf(name), name };
  }
}

function* ofAccount(person: Person, now: Picture): Generator<Fault> {
  if ([...person.convertedBy].some(stands) && !now.isExternal(person.id)) yield { kind: 'local-again' };
  if (person.isKnownAsIdps && now.isAhead(person.id)) yield { kind: 'held-back' };
}

/** A group that three users have lost at a sync, and that the IdP sends to nobody. */
function noLongerSent(statement: Statement): Fault[] {
  return [...statement.groups].flatMap((group): Fault[] => {
    const taken = ({ migrated }: Person) => migrated.filter((each) => each.group === group && each.endedBy === 'idp');
    const losers = statement.everybody.filter((person) => taken(person).length > 0);
    if (losers.length < 3 || statement.isSent(group)) return [];
    const surely = losers.filter(
      (person) =>
        !statement.membershipsOf(person).includes(group) &&
        taken(person).some(({ run, isSynced, isGivenUp }) => stands(run) && isSynced && !isGivenUp),
    );
    return losers.map(({ id }) => ({ kind: 'no-longer-sent', user: id, group, isMoot: surely.length < 3 }));
  });
}
