import { judgeUser } from '../../../../lib/phases/validation/judge-user';
import type { UserFacts } from '../../../../lib/platform/aem/protocol';
import { SPEC } from '../../operations/report/fixtures/stored-run';

const STAMP = '2036-03-02T09:00:00.000Z';
const planned = { id: 'ann', state: {}, groups: ['gold'], principals: ['everyone', 'gold', 'members'] };
const state = { externalId: 'ann;idp', names: ['gold;idp'], lastSynced: STAMP, lastDynamicSync: STAMP };
const principals = [...planned.principals, 'gold;idp'];
const expected = { spec: SPEC, planned, conversion: { prior: {}, groups: ['gold'] }, acceptedPrincipals: ['staff'] };

it.each<[string, Partial<UserFacts>, string[]]>([
  ['as converted', {}, []],
  ['as cut over', { groups: [] }, []],
  [
    'with one timestamp changed',
    { state: { ...state, lastDynamicSync: SPEC.createdAt.replace('03', '04') } },
    ['synced-since'],
  ],
  ['whose group was unnested', { principals: ['everyone', 'gold'] }, ['access-changed']],
  ['who joined a group', { principals: [...principals, 'vault'] }, ['access-changed']],
  [
    "whose twin gives more, which is the group's error",
    { principals: [...principals, 'vault'], surplus: ['vault'] },
    [],
  ],
  ['with an accepted gain', { principals: [...principals, 'staff'] }, []],
])('lists what others have changed about a user %s', (_, changes, codes) => {
  const found: UserFacts = { ...planned, state, sync: 'held-back', principals, ...changes };
  expect(judgeUser(expected, found).map(({ code }) => code)).toEqual(codes);
});
