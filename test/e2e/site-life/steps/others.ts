import { IDP } from '../../rig';
import { aliasOf, GROUPS, inAem, without } from '../cast';
import type { Dice } from '../dice';
import type { Life, Step } from '../life';
import type { Person } from '../person';
import * as rules from '../rules';

// What other people and their code do on purpose. The statement follows them.

export const somePod = ({ rig }: Life, dice: Dice) => rig.sandbox.pods[dice.below('pod', rig.sandbox.pods.length)]!;

export const addMember = (life: Life, dice: Dice, id: string, member: string) =>
  somePod(life, dice).load({ groups: [{ id, members: [...life.now.members(id), member] }] });

export const removeMember = (life: Life, dice: Dice, id: string, member: string) =>
  somePod(life, dice).load({ groups: [{ id, members: without(life.now.members(id), [member]) }] });

/** A step on one of the memberships that fit. */
export const onMembership =
  (
    what: string,
    fits: (life: Life, person: Person, group: string) => boolean,
    act: (life: Life, person: Person, group: string, dice: Dice) => Promise<unknown>,
  ): Step =>
  async (life, dice) => {
    const { statement } = life;
    const choices = statement.people.flatMap((person) =>
      [...statement.groups].filter((group) => fits(life, person, group)).map((group) => [person.id, group]),
    );
    const [user, group] = dice.pick('membership', choices) ?? [];
    if (!user || !group) return false;
    life.tell(what, [user, group]);
    await act(life, statement.person(user), group, dice);
    await life.settle();
  };

/** A step on one of these users, groups or names. */
export const onOne =
  (
    what: string,
    choices: (life: Life) => string[],
    act: (life: Life, id: string, dice: Dice) => Promise<unknown>,
  ): Step =>
  async (life, dice) => {
    const id = dice.pick('one', choices(life));
    if (!id) return false;
    life.tell(what, id);
    await act(life, id, dice);
    await life.settle();
  };

export const OTHERS = {
  join: onMembership(
    'join',
    (_, { stored }, group) => !stored.has(group),
    async (life, person, group, dice) => {
      await addMember(life, dice, group, person.id);
      person.join(group);
    },
  ),

  leave: onMembership(
    'leave',
    (_, { stored }, group) => stored.has(group),
    async (life, person, group, dice) => {
      await removeMember(life, dice, group, person.id);
      life.statement.leave(person, group);
    },
  ),

  grant: onMembership(
    'grant',
    ({ now }, { id, stored, left, sent }, group) =>
      !stored.has(group) && (!now.holds(id, group) || left.has(group) || sent?.includes(group) === true),
    async (life, person, group, dice) => {
      const answer = await somePod(life, dice).callService('grant', person.id, group, IDP);
      life.story.push(`  ${answer}`);
      if (person.isIdps) life.seen.push("grant to an IdP's user");
      // The service cannot know whose a user is once other code has set the timestamps ahead.
      const breaches = rules.takenFromIdp(life.statement, life.now, await life.look(), ({ id }) =>
        life.now.isAhead(id),
      );
      life.require("The IdP's users stay the IdP's", breaches);
      person.grant(group, answer === 'STORED');
    },
  ),

  revoke: onMembership(
    'revoke',
    ({ now, statement }, { id, stored }, group) => {
      // The service ends no membership through a nested group, unless that is a link.
      const alias = aliasOf(group);
      if (now.holds(id, alias)) return statement.nestings.get(alias)?.isLink === true && now.nests(alias, group);
      return stored.has(group) || now.holds(id, group);
    },
    async (life, person, group, dice) => {
      await somePod(life, dice).callService('revoke', person.id, group, IDP);
      const breaches = rules.takenFromIdp(life.statement, life.now, await life.look(), () => false);
      life.require("The IdP's users stay the IdP's", breaches);
      person.revoke(group);
    },
  ),

  /** Somebody nests a group of the IdP in a local group. */
  nest: onOne(
    'nest',
    ({ statement }) => [...statement.groups].filter((group) => !statement.nestings.has(aliasOf(group))),
    async (life, group, dice) => {
      const id = inAem(aliasOf(group));
      if (!life.now.group(id)) await somePod(life, dice).load({ groups: [{ id, externalId: id }] });
      await addMember(life, dice, group, id);
      life.statement.nestings.set(aliasOf(group), { runs: new Set() });
    },
  ),

  'delete-user': onOne(
    'delete-user',
    ({ statement }) => statement.people.map(({ id }) => id),
    async (life, id, dice) => {
      await somePod(life, dice).remove([id]);
      life.statement.person(id).delete();
    },
  ),

  'delete-group': onOne(
    'delete-group',
    ({ statement }) => (statement.groups.size === GROUPS.length ? GROUPS : []),
    async (life, id, dice) => {
      await somePod(life, dice).remove([id]);
      life.statement.deleteGroup(id);
    },
  ),
};
