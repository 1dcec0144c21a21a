import { aliasOf, groupOf, GROUPS, inAem, without } from '../cast';
import type { Dice } from '../dice';
import type { Life, Step } from '../life';
import type { Person } from '../person';
import { namesAtIdp } from './handover';
import { somePod } from './others';

// Logins through the IdP. Oak refuses those of local users, and creates a user whom it does not know.

const canLogIn = ({ statement, now }: Life) =>
  statement.everybody.filter(({ id, exists }) => !exists || now.isExternal(id));

const usualNames = (life: Life, person: Person) => life.exported.get(person.id) ?? namesAtIdp(life, person);

async function logIn(life: Life, person: Person, asserted: string[], dice: Dice) {
  const { statement, now } = life;
  // An empty list would not reach the other pods.
  const names = [...new Set(statement.hasSeveralPods ? [...asserted, 'staff'] : asserted)];
  // Only the test sets the timestamps of the IdP's users ahead: `rules.takenFromIdp` sees to that.
  const isSynced = !person.exists || (person.isIdps && !now.isAhead(person.id));
  life.tell(!person.exists ? 'login (new user)' : isSynced ? 'login (synced)' : 'login (not synced)', person.id, names);
  await somePod(life, dice).logIn(person.id, names.map(inAem));

  const after = await life.look();
  const [real, expected] = [after.names(person.id), isSynced ? names : now.names(person.id)];
  life.require('A login syncs exactly the users of the IdP', [...without(real, expected), ...without(expected, real)]);
  if (without(now.groupsOf(person.id), after.groupsOf(person.id)).length > 0) life.seen.push('revocation by the IdP');
  if (isSynced) person.sync(names);
}

export const LOGINS = {
  async login(life, dice) {
    const people = canLogIn(life);
    const likely = people.filter(({ isIdps }) => isIdps);
    if (likely.length === 0 && dice.chance('early', 0.6)) return false;
    const ids = (likely.length > 0 && dice.chance('likely', 0.8) ? likely : people).map(({ id }) => id);
    const id = dice.pick('user', ids);
    if (!id) return false;
    const person = life.statement.person(id);
    const usual = usualNames(life, person);
    const asserted = {
      same: usual,
      fewer: without(usual, [dice.pick('fewer', usual)!]),
      more: [...usual, dice.pick('more', GROUPS)!],
      alias: [...usual, aliasOf(dice.pick('alias', GROUPS)!)],
      none: [],
    }[dice.weighted('assertion', { same: 3, fewer: 4, more: 2, alias: 1, none: 1 })];
    await logIn(life, person, asserted, dice);
    await life.settle();
  },

  async newcomer(life, dice) {
    const id = dice.pick(
      'user',
      life.statement.everybody.filter(({ exists }) => !exists).map(({ id }) => id),
    );
    if (!id) return false;
    const group = dice.pick('group', GROUPS)!;
    const name = life.statement.nestings.has(aliasOf(group)) ? aliasOf(group) : group;
    await logIn(life, life.statement.person(id), [name], dice);
    await life.settle();
  },

  /** The IdP renames a group or stops sending it, and each of its users logs in. */
  async rename(life, dice) {
    const people = canLogIn(life).filter(({ exists, isIdps }) => exists && isIdps);
    const isShared = (group: string) => people.filter((person) => person.migrationsOf(group).length > 0).length >= 3;
    const group = dice.pick('group', GROUPS.filter(isShared));
    if (!group) return false;
    life.tell('rename', group);
    const renamed = dice.chance('renamed', 0.5) ? [aliasOf(group)] : [];
    for (const person of people) {
      const others = usualNames(life, person).filter((name) => groupOf(name) !== group);
      await logIn(life, person, [...others, ...renamed], dice);
    }
    await life.settle();
  },
} satisfies Record<string, Step>;
