import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { access, codesFor, group, PORTAL, user } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();
const dump = () => rig.sandbox.dump();
const converted = async () => (await dump()).users.filter(({ lastSynced }) => lastSynced).map(({ id }) => id);

function list(name: string, content: string | Buffer): string {
  const file = join(rig.home, name);
  writeFileSync(file, content);
  return file;
}

beforeEach(() => rig.sandbox.load(PORTAL));

it('migrates one group and its stored members, named in any letter case', async () => {
  const before = await dump();
  await rig.migrate({ groups: ['GOLD'] });
  expect(await converted()).toEqual(['Carla.Rossi', 'ann']);
  expect(user(await dump(), 'Carla.Rossi').externalPrincipalNames).toEqual(['gold;saml-idp']);
  expect(group(await dump(), 'members')).toEqual(group(before, 'members'));
  expect(access(await dump())).toEqual(access(before));
});

it('migrates a canary, and a later run finishes the rest', async () => {
  const before = await dump();
  const canary = await rig.migrate({ limit: 2 });
  expect(await converted()).toHaveLength(2);
  expect(access(await dump())).toEqual(access(before));
  expect((await rig.migrate({ limit: 2 })).counts.usersConverted).toBe(2);

  const rest = await rig.migrate();
  expect([canary.status, rest.counts.usersConverted]).toEqual(['completed', 3]);
  expect(group(await dump(), 'gold').members).toEqual(['gold;saml-idp']);
  expect(access(await dump())).toEqual(access(before));
});

it('leaves excluded users and groups as they are', async () => {
  const before = await dump();
  const run = await rig.migrate({ exclude: ['ANN', 'EN Editors'] });
  const after = await dump();
  expect([codesFor(run, 'ann'), codesFor(run, 'EN Editors')]).toEqual([['excluded'], ['excluded']]);
  expect(user(after, 'ann')).toEqual(user(before, 'ann'));
  expect([group(after, 'gold').members, group(after, 'EN Editors').members]).toEqual([
    ['ann', 'gold;saml-idp'],
    ['müller'],
  ]);
});

describe('an exclusion that matches nobody', () => {
  const plan = (...flags) => rig.cli(['plan', '--idp', IDP, ...flags, '--json']);

  it('blocks the plan if no other entry of its list matches, and is named', async () => {
    const { code, json } = await plan(
      '--exclude',
      'loner',
      '--exclude-from',
      list('exclude.txt', 'ann # CEO, keep local\nbob,\n'),
    );
    expect([code, json.status]).toEqual([2, 'blocked']);
    expect(json.stop.message).toMatch(/"ann # CEO, keep local", "bob,"/);
  });

  it.each([
    ['ann,bob', 'ann'],
    ['mu\u0308ller ', 'müller'],
    ['EN-Editors', 'EN Editors'],
  ])('blocks the plan if it is %j, and %j would be migrated', async (entry, id) => {
    const run = await rig.plan({ exclude: ['loner', entry] });
    expect(run).toMatchObject({ status: 'blocked', stop: { message: expect.stringContaining(`is not "${id}"`) } });
  });

  it('is otherwise a warning, and an ID that only resembles another is no mistake', async () => {
    await rig.sandbox.load({ users: [{ id: 'a.n.n' }] });
    const run = await rig.plan({ exclude: ['a.n.n', 'gone'] });
    expect([run.status, codesFor(run, 'gone')]).toEqual(['planned', ['exclusion-unmatched']]);
  });
});

it('takes a list as a spreadsheet saves it, with paths, duplicates and unknown IDs', async () => {
  const rows = ['User ID', ' MÜLLER ', '', user(await dump(), 'ann').path, 'ann', 'nobody'];
  const file = list('users.txt', Buffer.from(`\ufeff${rows.join('\r\n')}`, 'utf16le'));
  const { code, json } = await rig.cli(['plan', '--idp', IDP, '--users-from', file, '--json']);

  expect([code, json.counts.usersToConvert, codesFor(json, 'nobody')]).toEqual([0, 2, ['unknown-id']]);
  await rig.ask('apply', json, { cutover: true });
  expect(await converted()).toEqual(['ann', 'müller']);
  expect(group(await dump(), 'gold').members).toEqual(['Carla.Rossi', 'gold;saml-idp']);
});

it('never takes an empty list, or one of unknown IDs, for everyone', async () => {
  expect((await rig.cli(['plan', '--idp', IDP, '--users-from', list('empty.csv', '\r\n')])).code).toBe(2);
  await expect(rig.plan({ users: [] })).rejects.toMatchObject({ kind: 'usage' });
  await expect(rig.plan({ lists: { groups: [] } })).rejects.toMatchObject({ kind: 'usage' });
  expect(await rig.plan({ users: ['nobody'] })).toMatchObject({ status: 'blocked', stop: { kind: 'usage' } });
  expect(await rig.plan({ lists: { groups: ['nothing'] } })).toMatchObject({
    status: 'blocked',
    stop: { kind: 'usage' },
  });
});

it('takes a list longer than one request', async () => {
  const users = [...Array.from({ length: 10_500 }, (_, index) => `gone${index}`), 'ann', 'müller'];
  const run = await rig.plan({ lists: { users } });
  expect(run).toMatchObject({ status: 'planned', counts: { usersToConvert: 2 } });
  expect(run.findingCounts).toContainEqual({ code: 'unknown-id', count: 10_500 });
});
