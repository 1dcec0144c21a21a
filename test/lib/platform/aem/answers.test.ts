import { readResult } from '../../../../lib/platform/aem/answers';
import { ANSWERS, PROTOCOL } from '../../../../lib/platform/aem/protocol';

const read = (schema, items) =>
  readResult({ service: 'aem-identity', protocol: PROTOCOL, version: '1', instance: 'a', result: { items } }, schema);
const ann = { id: 'ann', sync: 'due', state: { names: ['gold;idp'] }, groups: [], principals: ['everyone'] };

it('reads users with fields that a later bundle added, and a null only where an ID was looked up', () => {
  expect(read(ANSWERS.users, [{ ...ann, added: 1 }, null])).toEqual({ items: [{ ...ann, added: 1 }, null] });
  expect(() => read(ANSWERS.userPage, [ann, null])).toThrow(/malformed/);
});

it.each([
  { id: undefined },
  { state: undefined },
  { state: [] },
  { state: { names: 'gold;idp' } },
  { groups: [7] },
  { principals: undefined },
  { exclusion: null },
  { hasPassword: 'yes' },
])('refuses a user with %p', (flaw) => {
  expect(() => read(ANSWERS.users, [ann, { ...ann, ...flaw }])).toThrow(/malformed/);
});
