import { groupOf, GROUPS, inAem, USERS, VAULT, without } from '../cast';
import type { Dice } from '../dice';
import type { Life } from '../life';
import { stands } from '../person';
import { addMember, onMembership, onOne, removeMember, somePod } from './others';

// What deployments, old copies and careless code do. The statement stays as it is, wherever a run answers for it.

const TEN_YEARS_MS = 10 * 365 * 86_400_000;

const nestedNames = ({ statement, now }: Life) =>
  [...statement.nestings.keys()].filter((name) => now.nests(name, groupOf(name)!));

/** A nesting on which no run relies is its maker's to drop. */
function dropNesting({ statement }: Life, name: string) {
  if (statement.nestings.get(name)!.runs.size === 0) statement.nestings.delete(name);
}

function setNames(life: Life, dice: Dice, id: string, names: string[]) {
  // An empty list would not reach the other pods.
  const filler = names.length === 0 && life.statement.hasSeveralPods ? ['everyone'] : [];
  return somePod(life, dice).load({ users: [{ id, externalPrincipalNames: [...names.map(inAem), ...filler] }] });
}

export const DAMAGE = {
  unlink: onOne('unlink', nestedNames, async (life, name, dice) => {
    await removeMember(life, dice, groupOf(name)!, inAem(name));
    dropNesting(life, name);
  }),

  'delete-twin': onOne('delete-twin', nestedNames, async (life, name, dice) => {
    if (life.now.nests(name, VAULT)) life.statement.deletedInVault.add(name);
    await somePod(life, dice).remove([inAem(name)]);
    dropNesting(life, name);
  }),

  'nest-in-vault': onOne(
    'nest-in-vault',
    (life) =>
      life.now.members(VAULT).length > 0
        ? []
        : nestedNames(life).filter((name) => [...life.statement.nestings.get(name)!.runs].some(stands)),
    (life, name, dice) => addMember(life, dice, VAULT, inAem(name)),
  ),

  'empty-vault': onOne(
    'empty-vault',
    ({ now }) => now.members(VAULT),
    (life, member, dice) => removeMember(life, dice, VAULT, member),
  ),

  /** On a synced user, nobody could tell this from a sync. */
  'lose-name': onMembership(
    'lose-name',
    ({ now }, { id, sent }, group) => !sent && now.holds(id, group),
    async (life, person, group, dice) => {
      await setNames(life, dice, person.id, without(life.now.names(person.id), [group]));
      person.loseName(group);
    },
  ),

  /** An old copy of the user brings back a name that the Java service has revoked. */
  'old-copy': onMembership(
    'old-copy',
    ({ now }, person, group) =>
      person.revoked.has(group) &&
      person.migrationsOf(group).some(({ run }) => stands(run)) &&
      now.isExternal(person.id) &&
      !now.holds(person.id, group),
    (life, { id }, group, dice) => setNames(life, dice, id, [...life.now.names(id), group]),
  ),

  'set-ahead': onOne(
    'set-ahead',
    ({ statement, now }) =>
      statement.people.filter((each) => each.isKnownAsIdps && now.willSync(each.id)).map(({ id }) => id),
    (life, id, dice) => {
      const ahead = new Date(Date.now() + TEN_YEARS_MS).toISOString();
      return somePod(life, dice).load({ users: [{ id, lastSynced: ahead, lastDynamicSync: ahead }] });
    },
  ),

  /** A content package makes the user local again. */
  recreate: onOne(
    'recreate',
    () => USERS,
    async (life, id, dice) => {
      const person = life.statement.person(id);
      if (person.exists) await somePod(life, dice).remove([id]);
      await life.rig.sandbox.sync.settled();
      await somePod(life, dice).load({ users: [{ id }] });
      person.delete();
      person.exists = true;
    },
  ),

  'recreate-group': onOne(
    'recreate-group',
    ({ statement }) => without(GROUPS, [...statement.groups]),
    async (life, id, dice) => {
      await somePod(life, dice).load({ groups: [{ id }] });
      life.statement.groups.add(id);
    },
  ),
};
