import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runFloor, runGuideProcedure } from '../../../local/sandbox/comparison';
import { type Dump, type Sandbox, startSandbox } from '../../../local/sandbox/sandbox';
import { requireEndState } from '../../../bench/judge';
import { recordLogins } from '../../../local/sandbox/logins';

const portal = JSON.parse(readFileSync(join(__dirname, '../../fixtures/members-portal.json'), 'utf8'));
const home = mkdtempSync(join(tmpdir(), 'sandbox-'));
let sandbox: Sandbox;
let fresh: Dump;

beforeAll(async () => {
  sandbox = await startSandbox({ home, protection: 'Protected' });
  fresh = await sandbox.dump();
});
afterEach(() => sandbox.reset());
afterAll(async () => {
  await sandbox?.stop();
  rmSync(home, { recursive: true });
});

const user = (dump: Dump, id: string) => dump.users.find((entry) => entry.id === id)!;
const group = (dump: Dump, id: string) => dump.groups.find((entry) => entry.id === id)!;
const without = (dump: Dump, ...fields: string[]) =>
  JSON.parse(JSON.stringify(dump, (key, value) => (fields.includes(key) ? undefined : value)));

describe('load and dump', () => {
  test('a fresh repository has the built-in groups, and both technical accounts in none of them', () => {
    expect(fresh.groups.map(({ id }) => id)).toEqual(['administrators', 'everyone']);
    const { account, otherAccount } = sandbox.info;
    expect(user(fresh, account).principals).toEqual(['everyone', account]);
    expect(user(fresh, otherAccount)).toMatchObject({ externalId: `${otherAccount};ims`, readable: [] });
  });

  test('access comes from a login: through nesting, through names, and not for a disabled user', async () => {
    await sandbox.load(portal);
    const dump = await sandbox.dump();

    expect(user(dump, 'ann').readable).toEqual(['/content/gold', '/content/members']);
    expect(user(dump, 'kim').principals).toEqual(['beta', 'beta;saml-idp', 'everyone', 'kim', 'members']);
    expect(user(dump, 'mailer')).toMatchObject({ system: true, readable: ['/content/members'] });
    expect(user(dump, 'anonymous').readable).toEqual([]);
    expect(user(dump, 'former')).not.toHaveProperty('principals');
    expect(group(dump, 'beta;saml-idp').members).toEqual([]);
    expect(await sandbox.readAs('müller', '/content/en')).toBe(true);
    expect(await sandbox.readAs('müller', '/content/gold')).toBe(false);
    expect(await sandbox.readAs('former', '/content/members')).toBe(false);
  });

  test('a dump loads again, as no change and into an empty repository', async () => {
    await sandbox.load(portal);
    const dump = await sandbox.dump();
    await sandbox.load(dump);
    expect(await sandbox.dump()).toEqual(dump);

    await sandbox.reset();
    expect(await sandbox.dump()).toEqual(fresh);
    await sandbox.load(dump);
    expect(without(await sandbox.dump(), 'path')).toEqual(without(dump, 'path'));
  });

  test('a given field becomes exactly that value, and the others stay', async () => {
    await sandbox.load(portal);
    await sandbox.load({
      users: [
        { id: 'KIM', externalId: null, externalPrincipalNames: null },
        { id: 'partner', externalPrincipalNames: [], lastSynced: '2031-05-06T09:00:00+02:00' },
        { id: 'former', disabled: false },
      ],
      groups: [
        { id: 'gold', members: ['carla.rossi', 'bob'] },
        { id: 'press', reads: ['/content/press/2031'] },
        { id: 'staff', principalName: 'Staff', members: ['loner'] },
      ],
    });
    const dump = await sandbox.dump();

    expect(Object.keys(user(dump, 'kim')).filter((key) => key.startsWith('external'))).toEqual([]);
    expect(user(dump, 'partner')).toMatchObject({
      externalId: 'partner;other-idp',
      externalPrincipalNames: [],
      lastSynced: '2031-05-06T07:00:00.000Z',
    });
    expect(user(dump, 'former').readable).toEqual(['/content/members']);
    expect(group(dump, 'gold')).toMatchObject({ members: ['Carla.Rossi', 'bob'], reads: ['/content/gold'] });
    expect(group(dump, 'press')).toMatchObject({ members: ['bob'], reads: ['/content/press/2031'] });
    expect(await sandbox.readAs('bob', '/content/press')).toBe(false);
    expect(user(dump, 'loner').principals).toContain('Staff');
  });

  test('a closed user group lets in its members only, stored or dynamic', async () => {
    await sandbox.load(portal);
    await sandbox.load({ groups: ['gold', 'beta'].map((id) => ({ id, closedReads: ['/content/club'] })) });
    const dump = await sandbox.dump();
    const readers = dump.users.filter(({ system, readable }) => !system && readable?.includes('/content/club'));

    expect(readers.map(({ id }) => id)).toEqual(['Carla.Rossi', 'admin', 'ann', 'kim']);
    expect(group(dump, 'gold')).toMatchObject({ reads: ['/content/gold'], closedReads: ['/content/club'] });
    expect(group(dump, 'everyone')).not.toHaveProperty('reads');

    await sandbox.load({ groups: ['gold', 'beta'].map((id) => ({ id, closedReads: [] })) });
    expect(await sandbox.readAs('ann', '/content/club')).toBe(false);
  });

  test.each([
    [{ groups: [{ id: 'gold', members: ['nobody'] }] }, /"gold" lists the unknown member "nobody"/],
    [{ groups: [{ id: 'admin' }] }, /"admin" already exists as a user/],
    [{ groups: [{ id: 'gold', principalName: 'new' }] }, /principal name of "gold" is taken/],
    [{ groups: [{ id: 'administrators', principalName: 'root' }] }, /cannot change the principalName/],
    [{ groups: [{ id: 'everyone', members: ['new'] }] }, /refused "new" as a member of "everyone"/],
    [
      { groups: [{ id: 'g;saml-idp', externalId: 'g;saml-idp', members: ['new'] }] },
      /a dynamic group stores no members/,
    ],
    [{ users: [{ id: 'new', externalPrincipalNames: [] }] }, /without an externalId/],
  ])('%j is refused and changes nothing', async (directory, message) => {
    await expect(sandbox.load({ users: [{ id: 'new' }], ...directory })).rejects.toMatchObject({
      kind: 'usage',
      message: expect.stringMatching(message),
    });
    expect(await sandbox.dump()).toEqual(fresh);
  });

  test('a removed identity is no longer a member', async () => {
    await sandbox.load(portal);
    await sandbox.remove(['ann', 'press']);
    await sandbox.load({ groups: [{ id: 'gold', members: ['Carla.Rossi', 'loner'] }] });
    const dump = await sandbox.dump();

    expect([user(dump, 'ann'), group(dump, 'press')]).toEqual([undefined, undefined]);
    expect(group(dump, 'gold').members).toEqual(['Carla.Rossi', 'loner']);
    await expect(sandbox.remove(['ann'])).rejects.toThrow(/no user or group "ann"/);
  });

  test('one seed generates one directory, in which each user has three groups and all-members', async () => {
    await sandbox.generate({ users: 120, groups: 7 });
    const dump = await sandbox.dump();
    const { members } = group(dump, 'all-members');

    expect(members).toHaveLength(120);
    for (const id of members) {
      expect(id).toMatch(/^[a-z]+\.[a-z]+\d+@[a-z.]+$/);
      expect(user(dump, id).principals!.filter((name) => /^group-\d+$/.test(name))).toHaveLength(3);
      expect(user(dump, id).readable).toContain('/content/all-members');
    }
    await sandbox.reset();
    await sandbox.generate({ users: 120, groups: 7 });
    const streamed = [];
    for await (const entry of sandbox.dumpUsers()) streamed.push(entry);
    expect(without({ users: streamed, groups: [] }, 'path').users).toEqual(without(dump, 'path').users);
  });
});

describe('the yardsticks', () => {
  test("the dump catches the guide's procedure losing access", async () => {
    await sandbox.load(portal);
    const before = await sandbox.dump();
    await runGuideProcedure(sandbox, { onRefusal: () => undefined });
    const after = await sandbox.dump();

    const lostBy = (id: string) =>
      user(before, id).readable?.filter((path) => !user(after, id).readable!.includes(path));
    const losers = before.users.map(({ id }) => id).filter((id) => lostBy(id)?.length);
    expect(losers).toEqual(['bob', 'kim', 'mailer', 'partner']);
    expect(lostBy('mailer')).toEqual(['/content/members']);
    expect(user(after, 'müller')).toMatchObject({ externalId: 'müller;saml-idp', readable: ['/content/en'] });
  });

  test("on a plain directory the floor ends where the guide's procedure does, with access kept", async () => {
    const ends = [];
    for (const migrate of [runGuideProcedure, runFloor]) {
      await sandbox.reset();
      await sandbox.generate({ users: 30, groups: 4 });
      const before = await sandbox.dump();
      expect(await migrate(sandbox)).toBeGreaterThan(0);
      const after = await sandbox.dump();

      expect(group(after, 'all-members').members).toEqual(['all-members;saml-idp']);
      expect(after.users.map(({ readable }) => readable)).toEqual(before.users.map(({ readable }) => readable));
      ends.push(without(after, 'path', 'lastSynced', 'lastDynamicSync'));
    }
    expect(ends[0]).toEqual(ends[1]);
  });

  test("the benchmark's check of the end state fails for work not done, a lost group and a gained one", async () => {
    await sandbox.reset();
    await sandbox.generate({ users: 6, groups: 4, groupsPerUser: 1, nesting: 2, oneFolder: true });
    const before = await recordLogins(sandbox);
    const check = async (state) => requireEndState(state, 6, before, await recordLogins(sandbox));
    await expect(check('migrated')).rejects.toThrow('0 changed logins, 0 external users, 12 stored memberships');
    await runFloor(sandbox);
    await check('migrated');
    await expect(check('restored')).rejects.toThrow('6 external users');

    const {
      id,
      path,
      externalPrincipalNames: names,
    } = (await sandbox.dump()).users.find((each) => each.externalPrincipalNames)!;
    expect(path).toMatch(/^\/home\/users\/members\/[^/]+$/);
    for (const externalPrincipalNames of [[], [...names!, 'administrators']]) {
      await sandbox.load({ users: [{ id, externalPrincipalNames }] });
      await expect(check('migrated')).rejects.toThrow('1 changed logins');
    }
  });
});
