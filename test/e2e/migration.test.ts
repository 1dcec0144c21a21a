import { access, codesFor, group, PORTAL, user } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();
const dump = () => rig.sandbox.dump();

describe('the members portal', () => {
  beforeEach(() => rig.sandbox.load(PORTAL));

  it('ends in the state that the guide describes, with nobody’s access changed at any point', async () => {
    const before = await dump();
    const held = await rig.hold();
    const during = await dump();
    const run = await rig.ask('cutover', held);
    const after = await dump();

    expect(held).toMatchObject({ status: 'awaiting-cutover', verified: true });
    expect(access(during)).toEqual(access(before));
    expect(group(during, 'gold').members).toEqual(['Carla.Rossi', 'ann', 'gold;saml-idp']);

    expect(run).toMatchObject({
      status: 'completed',
      verified: true,
      counts: { twinsCreated: 5, usersConverted: 7, membershipsRemoved: 7 },
    });
    expect(access(after)).toEqual(access(before));
    const names = (id: string) => user(after, id).externalPrincipalNames?.toSorted();
    expect(user(after, 'ann')).toMatchObject({
      externalId: 'ann;saml-idp',
      readable: ['/content/gold', '/content/members'],
    });
    expect(names('ann')).toEqual(['gold;saml-idp']);
    expect(names('bob')).toEqual(['members;saml-idp']);
    expect(names('Carla.Rossi')).toEqual(['gold;saml-idp', 'members;saml-idp']);
    expect(user(after, 'Carla.Rossi').externalId).toBe('Carla.Rossi;saml-idp');
    expect(names("o'neil+news@example.org")).toEqual(['50%;off;saml-idp']);
    expect(group(after, '50%;off;saml-idp').externalId).toBe('50%25%3boff;saml-idp');
    expect(names('müller')).toEqual(['EN Editors;saml-idp']);
    expect(user(after, 'loner')).toMatchObject({ externalId: 'loner;saml-idp', externalPrincipalNames: [] });
    expect(names('kim')).toEqual(['beta;saml-idp', 'members;saml-idp']);

    const inTenYears = String(new Date().getUTCFullYear() + 10);
    expect(
      [user(after, 'ann').lastSynced, user(after, 'ann').lastDynamicSync].map((time) => time?.slice(0, 4)),
    ).toEqual([inTenYears, inTenYears]);

    expect(group(after, 'members').members.toSorted()).toEqual([
      'former',
      'gold',
      'mailer',
      'members;saml-idp',
      'partner',
    ]);
    expect(group(after, 'empty').members).toEqual(['empty;saml-idp']);
    for (const id of ['former', 'mailer', 'partner', 'root-ops']) expect(user(after, id)).toEqual(user(before, id));
    for (const id of ['press', 'press;saml-idp', 'administrators', 'beta'])
      expect(group(after, id)).toEqual(group(before, id));
    expect(after.groups.filter(({ id }) => /^administrators;|;saml-idp;saml-idp$/.test(id))).toEqual([]);
    const leftAlone = ['former', 'mailer', 'partner', 'root-ops', 'press', 'press;saml-idp', 'beta'];
    expect(leftAlone.map((id) => codesFor(run, id))).toEqual([
      ['disabled-user'],
      ['service-user'],
      ['other-idp'],
      ['administrator'],
      ['twin-name-taken'],
      ['id-has-idp-suffix'],
      [],
    ]);
  });

  it('is not changed by doctor or by a plan', async () => {
    const before = await dump();
    expect(await rig.operator.control('doctor', { idp: IDP })).toMatchObject({ status: 'ready' });
    expect((await rig.plan()).status).toBe('planned');
    expect(await dump()).toEqual(before);
    expect((await rig.post('ledger')).json.result).toEqual({});
  });

  it('is not changed by a second whole run, which does not keep the first from being rolled back', async () => {
    const before = await dump();
    const first = await rig.migrate();
    const migrated = await dump();
    const second = await rig.migrate();

    expect(second).toMatchObject({
      status: 'completed',
      counts: { twinsToCreate: 0, usersToConvert: 0, membershipsToRemove: 0 },
    });
    expect(await dump()).toEqual(migrated);
    expect((await rig.ask('rollback', first)).status).toBe('rolled-back');
    expect(await dump()).toEqual(before);
  });

  it('goes from plan to cut-over without holding only when asked to', async () => {
    const before = await dump();
    expect(await rig.plan({ through: 'cutover' })).toMatchObject({
      status: 'completed',
      counts: { membershipsRemoved: 7 },
    });
    expect(access(await dump())).toEqual(access(before));
  });

  it('migrates administrators and disabled users when the operator opts in', async () => {
    const before = await dump();
    await rig.migrate({ includeAdministrators: true, includeDisabled: true });
    const after = await dump();
    expect(access(after)).toEqual(access(before));
    expect(group(after, 'administrators').members).toEqual(['administrators;saml-idp']);
    expect(user(after, 'former')).toMatchObject({ disabled: true, externalPrincipalNames: ['members;saml-idp'] });
    expect(user(after, 'admin').externalId).toBeUndefined();
  });

  it('writes the present as the timestamp when asked to, and hands users over later otherwise', async () => {
    const before = await dump();
    const isPast = async () => Date.parse(user(await dump(), 'ann').lastSynced!) <= Date.now();

    const now = await rig.migrate({ timestamps: 'now' });
    expect([await isPast(), codesFor(now, IDP).includes('timestamps-now')]).toEqual([true, true]);
    await rig.ask('rollback', now);

    const ahead = await rig.migrate();
    expect([await isPast(), codesFor(ahead, IDP).includes('timestamps-ahead')]).toEqual([false, true]);
    expect(await rig.ask('handover', ahead)).toMatchObject({ status: 'completed', counts: { usersHandedOver: 7 } });
    expect(await isPast()).toBe(true);
    expect(access(await dump())).toEqual(access(before));
    await rig.ask('rollback', ahead);
    expect(await dump()).toEqual(before);
  });
});

describe('a plan is blocked, naming what to fix and where,', () => {
  const EXTERNAL = 'org.apache.jackrabbit.oak.spi.security.authentication.external.impl';
  it.each([
    [
      'without a sync handler',
      () => rig.sandbox.setSyncHandler({ present: false }),
      IDP,
      'sync-handler-missing',
      'DefaultSyncHandler',
    ],
    [
      'without dynamic groups',
      () => rig.sandbox.setSyncHandler({ dynamicGroups: false }),
      IDP,
      'dynamic-groups-off',
      'group.dynamicGroups',
    ],
    ['for an IdP name in the wrong case', async () => undefined, 'SAML-idp', 'idp-not-mapped', 'mapped: saml-idp'],
    [
      'when the service user is not listed',
      () => rig.sandbox.configure(`${EXTERNAL}.principal.ExternalPrincipalConfiguration`, { systemPrincipalNames: [] }),
      IDP,
      'system-principal-missing',
      'ExternalPrincipalConfiguration',
    ],
  ])('%s', async (_, misconfigure, idp, code, named) => {
    await rig.sandbox.load(PORTAL);
    await misconfigure();
    const before = await dump();
    const run = await rig.plan({ idp });

    expect(run).toMatchObject({ status: 'blocked', stop: { kind: 'refused', code }, findings: [{ code }] });
    expect(run.stop?.message).toContain(named);
    expect(run.stop?.message).toContain('.cfg.json');
    expect(await rig.operator.control('doctor', { idp })).toMatchObject({ status: 'blocked', findings: [{ code }] });
    await expect(rig.ask('apply', run)).rejects.toMatchObject({ code: 'impossible-transition' });
    expect(await dump()).toEqual(before);
  });
});

describe('a gain', () => {
  it('through autoMembership blocks the plan until the operator accepts that group by name', async () => {
    await rig.sandbox.load({
      users: [{ id: 'ann' }],
      groups: [{ id: 'staff', reads: ['/content/staff'] }, { id: 'other' }],
    });
    await rig.sandbox.setSyncHandler({ autoMembership: ['staff'] });
    const before = await dump();

    expect(await rig.plan({ acceptGains: ['other'] })).toMatchObject({
      status: 'blocked',
      findings: [{ code: 'auto-membership-gain', id: 'staff' }],
    });
    const run = await rig.migrate({ acceptGains: ['staff'] });
    expect(run).toMatchObject({ status: 'completed', verified: true });
    expect(user(await dump(), 'ann').readable).toEqual(['/content/staff']);
    await rig.ask('rollback', run);
    expect(await dump()).toEqual(before);
  });

  const squatter = { id: 'eve', externalId: 'eve;saml-idp', externalPrincipalNames: ['gold;saml-idp'] };
  const gold = { users: [{ id: 'ann' }], groups: [{ id: 'gold', members: ['ann'], reads: ['/content/gold'] }] };

  it("by someone who holds a twin's name leaves the group alone, unless it is accepted", async () => {
    await rig.sandbox.load({ ...gold, users: [...gold.users, squatter] });
    const before = await dump();

    const cautious = await rig.migrate({ users: ['ann'] });
    expect(codesFor(cautious, 'gold')).toEqual(['twin-name-held']);
    expect(user(await dump(), 'eve').readable).toEqual([]);

    const accepted = await rig.migrate({ acceptGains: ['gold'] });
    expect(user(await dump(), 'eve').readable).toEqual(['/content/gold']);
    await rig.ask('rollback', accepted);
    await rig.ask('rollback', cautious);
    expect(await dump()).toEqual(before);
  });

  it('that only becomes possible after the plan is refused by step 1', async () => {
    await rig.sandbox.load(gold);
    const planned = await rig.plan();
    await rig.sandbox.load({ users: [squatter] });
    const run = await rig.ask('cutover', await rig.ask('apply', planned));

    expect([run.status, ...codesFor(run, 'gold')]).toEqual(['completed', 'twin-name-held']);
    expect(user(await dump(), 'eve').readable).toEqual([]);
    expect(group(await dump(), 'gold').members).toEqual(['ann']);
  });

  it('through a twin that is also nested elsewhere leaves the group alone', async () => {
    const twin = { id: 'gold;saml-idp', externalId: 'gold;saml-idp' };
    await rig.sandbox.load({
      users: gold.users,
      groups: [
        twin,
        { id: 'gold', members: ['ann', twin.id] },
        { id: 'vault', members: [twin.id], reads: ['/content/vault'] },
      ],
    });
    expect(codesFor(await rig.migrate(), 'gold')).toEqual(['twin-grants-more']);
    expect(user(await dump(), 'ann').readable).toEqual([]);
  });
});

describe('the plan', () => {
  it('leaves alone a group whose ID is too long for a twin, and migrates one whose principal has another name', async () => {
    const [long, longest] = ['l'.repeat(99), 'm'.repeat(100)];
    const groups = [long, longest].map((id, index) => ({ id, members: ['ann'], reads: [`/content/${index}`] }));
    await rig.sandbox.load({
      users: [{ id: 'ann' }],
      groups: [...groups, { id: 'g', principalName: 'Other Name', members: ['ann'] }],
    });
    const before = await dump();

    expect(codesFor(await rig.migrate(), longest)).toEqual(['id-too-long']);
    expect(user(await dump(), 'ann').externalPrincipalNames?.toSorted()).toEqual(['g;saml-idp', `${long};saml-idp`]);
    expect(access(await dump())).toEqual(access(before));
  });

  it('leaves alone a user whose ID is too long to send, and migrates the others', async () => {
    const id = 'u'.repeat(1_001);
    await rig.sandbox.load({ users: [{ id: 'ann' }, { id }], groups: [{ id: 'gold', members: ['ann', id] }] });
    const run = await rig.migrate();
    expect([run.status, ...codesFor(run, id)]).toEqual(['completed', 'id-too-long']);
    expect(group(await dump(), 'gold').members).toEqual(['gold;saml-idp', id]);
  });

  it('counts local passwords and warns of users in more than 150 groups', async () => {
    const groups = Array.from({ length: 151 }, (_, index) => ({
      id: `g${index}`,
      members: index === 0 ? ['ann'] : ['ann', 'bob'],
    }));
    await rig.sandbox.load({ users: [{ id: 'ann', password: 'secret' }, { id: 'bob' }], groups });
    const run = await rig.plan();
    expect(run.counts.localPasswords).toBe(1);
    expect(codesFor(run, IDP)).toEqual(expect.arrayContaining(['local-passwords', 'remove-member-ineffective']));
    expect([codesFor(run, 'ann'), codesFor(run, 'bob')]).toEqual([['many-groups'], []]);
  });
});

describe('one identity that the repository refuses', () => {
  // External IDs are unique, and after the plan another user takes the one that each victim would get.
  const planWithVictims = async (count: number) => {
    const ids = Array.from({ length: 8 }, (_, index) => `user${index}`);
    await rig.sandbox.load({
      users: ids.map((id) => ({ id })),
      groups: [{ id: 'gold', members: ids, reads: ['/content/gold'] }],
    });
    const planned = await rig.plan();
    const thieves = ids
      .slice(0, count)
      .map((id) => ({ id: `thief-of-${id}`, externalId: `${id};saml-idp`, externalPrincipalNames: [] }));
    await rig.sandbox.load({ users: thieves });
    return planned;
  };

  it('is isolated and reported, and the rest of its batch is migrated', async () => {
    const planned = await planWithVictims(1);
    const before = await dump();
    const run = await rig.ask('apply', planned, { cutover: true });

    expect(run).toMatchObject({ status: 'completed', counts: { usersConverted: 7, membershipsRemoved: 7 } });
    expect(run.findings).toContainEqual(
      expect.objectContaining({
        id: 'user0',
        code: 'write-failed',
        detail: expect.stringContaining('OakConstraint0030'),
      }),
    );
    expect(group(await dump(), 'gold').members).toEqual(['gold;saml-idp', 'user0']);
    expect(access(await dump())).toEqual(access(before));
    await rig.ask('rollback', run);
    expect(await dump()).toEqual(before);
  });

  it('stops the run when there are more than the error budget, until it is resumed', async () => {
    rig.redeploy({ AEM_IDENTITY_ERROR_BUDGET: '2' });
    const run = await rig.ask('apply', await planWithVictims(3));
    expect(run).toMatchObject({ status: 'failed', stop: { code: 'error-budget' } });
    expect(await rig.ask('resume', run)).toMatchObject({ status: 'awaiting-cutover', counts: { usersConverted: 5 } });
  });
});

it('pages through a directory larger than a batch, and through a group larger than a page', async () => {
  rig.redeploy({ AEM_IDENTITY_BATCH_SIZE: '150' });
  await rig.sandbox.generate({ users: 420, groups: 5 });
  const before = await dump();
  const run = await rig.migrate();

  expect(run).toMatchObject({
    status: 'completed',
    counts: { usersConverted: 420, membershipsToRemove: 1680, membershipsRemoved: 1680 },
  });
  expect(access(await dump())).toEqual(access(before));
  await rig.ask('rollback', run);
  expect(await dump()).toEqual(before);
});
