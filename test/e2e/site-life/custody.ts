import { isDeepStrictEqual } from 'node:util';
import { groupOf, VAULT } from './cast';
import { stands, type Person, type Run } from './person';
import type { Picture } from './picture';
import type { Statement } from './statement';

// Where the memberships are kept after a command. The design lets a run leave a group or a user alone, so this is read
// from the dump, after `rules.ts` has judged the command. Nothing here gives anybody a group, or takes one away.

export interface Change {
  before: Picture;
  after: Picture;
}

/** After `apply`, `cutover` or `handover`. */
export function noteProgress(statement: Statement, run: Run, { before, after }: Change) {
  run.hasWritten ||= !isDeepStrictEqual(before.dump, after.dump);
  if (!run.hasWritten) return;
  for (const group of run.groups.filter((each) => after.nests(each, each) && !after.nests(each, VAULT))) {
    relyOn(statement, group, run);
  }
  for (const person of statement.people) {
    const { id } = person;
    const written = after.names(id).filter((name) => !before.holds(id, name));
    for (const group of written) person.held.set(group, run);
    if (!person.isIdps && (written.length > 0 || after.isExternal(id) !== before.isExternal(id))) {
      person.convertedBy.add(run);
    }
    if (after.willSync(id) && !before.willSync(id)) {
      person.isIdps = true;
      person.handedOverBy.add(run);
    }
    for (const { group } of run.planned.filter((each) => each.user === id && after.nests(each.group, each.group))) {
      person.migrated = person.migrated.filter((each) => each.group !== group || !each.isRestored);
      if (after.stores(id, group) || !person.stored.delete(group)) continue;
      const isSynced = statement.givenBy(person.sent).includes(group);
      person.migrated.push({ group, run, writer: person.held.get(group), isSynced });
      person.held.delete(group);
      person.revoked.delete(group);
    }
  }
}

/** After `rollback` or `repair`. */
export function noteStored(statement: Statement, { before, after }: Change, undone?: Run) {
  for (const person of statement.people) {
    for (const group of statement.groups) {
      if (before.stores(person.id, group) || !after.stores(person.id, group)) continue;
      person.stored.add(group);
      if (!after.holds(person.id, group)) person.granted.delete(group);
      const restored = person.migrationsOf(group).filter(({ run }) => run === undone && statement.hasSeveralPods);
      for (const each of restored) each.isRestored = true;
    }
  }
}

/** A rollback ends the run's custody of all that is stored again, or that the IdP sends. */
export function noteUndone(statement: Statement, run: Run, { after }: Change) {
  run.end = 'undone';
  for (const person of statement.everybody) {
    for (const { group, writer, endedBy } of person.migrated.filter((each) => each.run === run)) {
      if (writer && !endedBy && person.stored.has(group)) person.held.set(group, writer);
    }
    for (const [group, writer] of [...person.held].filter(([, each]) => !stands(each))) {
      person.held.delete(group);
      const mayBeKept = writer !== run || person.isIdps || after.nests(group, VAULT);
      if (mayBeKept && person.stored.has(group)) keepName(person, group, after);
    }
    for (const each of person.migrated) {
      if (each.run === run && !(person.exists && statement.groups.has(each.group))) each.endedBy ??= 'deletion';
    }
    const sent = statement.givenBy(person.sent);
    person.migrated = person.migrated.filter(
      (each) => each.run !== run || each.isRestored || !sent.includes(each.group),
    );
    if (!after.isExternal(person.id) && !person.isKnownAsIdps) person.isIdps = false;
    release(person, after);
  }
  for (const [name, { runs }] of statement.nestings) {
    const isNeeded = statement.people.some(({ sent, granted }) => sent?.includes(name) || granted.has(name));
    if (isNeeded || !statement.groups.has(groupOf(name)!) || !runs.delete(run) || runs.size > 0) continue;
    if (!after.nests(name, groupOf(name)!)) statement.nestings.delete(name);
  }
}

/** After `forget`, the run's names still give their groups, and only its nestings are watched. */
export function noteForgotten(statement: Statement, run: Run, now: Picture) {
  run.isForgotten = true;
  for (const person of statement.everybody) {
    for (const names of [person.held, person.left]) {
      for (const [group] of [...names].filter(([, writer]) => writer === run)) {
        names.delete(group);
        keepName(person, group, now);
      }
    }
    for (const each of person.migrated) if (each.run === run && !each.endedBy) keepName(person, each.group, now);
    person.migrated = person.migrated.filter((each) => each.run !== run);
    release(person, now);
  }
}

/** Once a membership of an undone run is stored again, by whomever, it is an ordinary one. */
export function endCustody({ people }: Statement) {
  for (const person of people) {
    person.migrated = person.migrated.filter(
      ({ run, group, isRestored }) => stands(run) || isRestored || !person.stored.has(group),
    );
  }
}

export function relyOn({ nestings }: Statement, name: string, run: Run, isLink?: true) {
  if (!nestings.has(name)) nestings.set(name, { runs: new Set(), isLink });
  nestings.get(name)!.runs.add(run);
}

function keepName(person: Person, group: string, now: Picture) {
  if (now.holds(person.id, group) && !person.sent?.includes(group)) person.granted.add(group);
}

/** Without the records of a hand-over, only timestamps in the past show that a user is the IdP's. */
function release(person: Person, now: Picture) {
  if (!person.isKnownAsIdps && !now.willSync(person.id)) person.isIdps = false;
}
