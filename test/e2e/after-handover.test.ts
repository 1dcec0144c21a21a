import type { Explained } from '../../lib/operations/explain/explain-user';
import { errorsOf, GOLD_TWIN, useClub } from './club';
import { useIdp } from './idp';
import { codesFor, group, user } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();
const { readers, setMembers, setNames, recreate, validate, repair } = useClub(rig);
const { handOver, logIn } = useIdp(rig);

const AT_IDP = ['ann,gold', 'bob,gold', 'cat,silver'];
const AHEAD = { lastSynced: '2036-01-01T00:00:00.000Z', lastDynamicSync: '2036-01-01T00:00:00.000Z' };

const explain = (id: string) => rig.operator.control<Explained>('explain', { user: id });
const explained = async (id: string) => (await explain(id)).findings.map(({ code }) => code);
const grant = (id: string, group: string) => rig.sandbox.callService('grant', id, group, IDP);
const revoke = (id: string, group: string) => rig.sandbox.callService('revoke', id, group, IDP);

async function handedOver() {
  const run = await rig.migrate();
  await handOver(run, AT_IDP);
  return run;
}

it('the name of a deleted group is no loss at the hand-over', async () => {
  const run = await rig.migrate();
  await rig.sandbox.remove(['silver']);
  expect(await handOver(run, ['ann,gold', 'bob,gold', 'cat,'])).toMatchObject({ counts: { usersHandedOver: 3 } });
});

describe('a later run', () => {
  it.each([
    ['handed over', async () => void (await handedOver())],
    [
      'synced before any run',
      () =>
        setMembers('gold')
          .then(() => rig.sandbox.remove(['ann']))
          .then(() => logIn('ann', 'gold')),
    ],
  ])('leaves a membership stored for a user who was %s, until an export has it', async (_, takeOver) => {
    await takeOver();
    await rig.sandbox.load({ groups: [{ id: 'news', members: ['ann'], reads: ['/content/news'] }] });
    const later = await rig.migrate({ groups: ['news'] });

    expect(later).toMatchObject({ verified: true, counts: { usersToConvert: 0, membershipsToRemove: 0 } });
    expect(codesFor(later, 'ann')).toContain('stays-stored');
    expect(await logIn('ann')).toBe('news');

    const again = await handOver(later, ['ann,news']);
    expect([again.verified, codesFor(again, 'ann').includes('stays-stored')]).toEqual([true, false]);
    expect([await readers('news'), await logIn('ann', 'news'), await logIn('ann')]).toEqual([['ann'], 'news', '']);
  });

  it('leaves a user who is local again to the repair', async () => {
    await handedOver();
    await recreate('ann');
    await validate();
    expect(await rig.plan()).toMatchObject({ counts: { usersToConvert: 0 } });
  });

  it('writes no name for a user whose timestamps other code has set ahead', async () => {
    await handedOver();
    await rig.sandbox.load({ users: [{ id: 'ann', ...AHEAD }] });
    await setMembers('silver', `silver;${IDP}`, 'ann');
    await rig.hold();
    expect(user(await rig.sandbox.dump(), 'ann').externalPrincipalNames).toEqual([GOLD_TWIN]);
  });
});

it("neither a grant nor a repair undoes the IdP's revocation", async () => {
  await handedOver();
  await logIn('ann');
  await grant('ann', 'silver');

  expect(await validate()).toMatchObject({ verified: true });
  expect(await repair()).toMatchObject({ verified: true, repair: { usersRepaired: 0 } });
  expect([await readers(), await logIn('ann')]).toEqual([['bob'], 'silver']);

  await recreate('ann');
  expect(await repair()).toMatchObject({ verified: true });
  expect(await readers()).toEqual(['bob']);
});

it('people who joined through the IdP or the service are members like the others', async () => {
  await handedOver();
  await logIn('eve', 'gold');
  await rig.sandbox.callService('createUser', 'fay', IDP);
  await grant('fay', 'gold');
  await setMembers('gold');

  expect([await explained('eve'), await explained('fay')]).toEqual([['access-lost'], ['access-lost']]);
  expect(await repair()).toMatchObject({ verified: true, repair: { twinsNested: 1 } });
  expect(await readers()).toEqual(['ann', 'bob', 'eve', 'fay']);
});

it('a loss that the hand-over accepted stays accepted in a rollback that restores all', async () => {
  const run = await rig.migrate();
  await handOver(run, ['ann,gold', 'bob,gold', 'cat,'], { accept: ['silver'] });
  await logIn('cat');

  expect(await rig.ask('rollback', run, { restoreAll: true })).toMatchObject({ verified: true, stands: false });
  expect([await readers(), await readers('silver')]).toEqual([['ann', 'bob'], []]);
});

it('timestamps that other code sets ahead are an error, and a repair lets revocations arrive again', async () => {
  const run = await handedOver();
  await logIn('bob');
  await validate();
  await rig.sandbox.load({ users: ['ann', 'bob'].map((id) => ({ id, ...AHEAD })) });
  await grant('ann', 'silver');

  expect(errorsOf(await validate())).toEqual(['sync-held-back ann', 'sync-held-back bob']);
  expect(await explained('ann')).toEqual(['sync-held-back']);
  expect(errorsOf(await handOver(run, AT_IDP))).toContain('sync-held-back bob');
  expect(await repair()).toMatchObject({ verified: true });
  expect([await readers(), await logIn('ann')]).toEqual([['ann'], 'silver']);
});

it('timestamps ahead do not excuse a loss, and the next sync decides', async () => {
  await handedOver();
  await rig.sandbox.load({ users: [{ id: 'ann', externalPrincipalNames: [], ...AHEAD }] });

  expect([errorsOf(await repair()), await readers()]).toEqual([['access-lost ann'], ['bob']]);
  expect([await logIn('ann', 'gold'), (await validate()).verified]).toEqual(['gold', true]);
});

it("an old copy of a user does not undo the IdP's revocation", async () => {
  const run = await handedOver();
  await logIn('ann', 'gold');
  const { lastSynced, lastDynamicSync } = user(await rig.sandbox.dump(), 'ann');
  const putBack = () =>
    rig.sandbox.load({ users: [{ id: 'ann', externalPrincipalNames: [GOLD_TWIN], lastSynced, lastDynamicSync }] });
  await logIn('ann');
  await validate();

  await putBack();
  expect(errorsOf(await validate())).toEqual(['revocation-ignored ann']);
  expect([(await repair()).verified, await readers()]).toEqual([true, ['bob']]);

  await putBack();
  await rig.ask('rollback', run);
  expect(group(await rig.sandbox.dump(), 'gold').members).not.toContain('ann');
  expect([(await repair()).verified, await readers()]).toEqual([true, ['bob']]);
});

describe('someone who joined through the IdP', () => {
  it('is examined once a run has them in its plan, even if that run writes nothing', async () => {
    await handedOver();
    await logIn('eve', 'gold');
    await rig.migrate();
    await revoke('eve', 'gold');
    await setNames('eve', GOLD_TWIN);

    expect(errorsOf(await validate())).toEqual(['revocation-ignored eve']);
    expect([(await repair()).verified, await readers()]).toEqual([true, ['ann', 'bob']]);
  });

  it('is not forgotten by a rollback that finds the twin deleted', async () => {
    const run = await handedOver();
    await logIn('eve', 'gold');
    await rig.sandbox.remove([GOLD_TWIN]);

    expect(errorsOf(await rig.ask('rollback', run))).toContain('twin-unlinked gold');
    expect([(await repair()).verified, await readers()]).toEqual([true, ['ann', 'bob', 'eve']]);
  });

  it('is not locked out unnoticed after a rollback has kept the twin for them', async () => {
    const run = await handedOver();
    await logIn('eve', 'gold');
    await rig.ask('rollback', run);
    await setMembers('gold', 'ann', 'bob');

    expect(errorsOf(await validate())).toContain('twin-unlinked gold');
    expect([(await repair()).verified, await readers()]).toEqual([true, ['ann', 'bob', 'eve']]);
  });
});

describe('a nesting that the hand-over relied on', () => {
  const HQ = `HQ;${IDP}`;

  it.each([
    ["the IdP's group", 'HQ', { id: HQ, externalId: HQ }],
    ['a local group', 'vip', { id: 'vip', members: ['ann', 'bob'] }],
  ])('is watched and repaired if it is that of %s', async (_, sent, nested) => {
    await rig.sandbox.load({ groups: [nested] });
    await setMembers('gold', 'ann', 'bob', nested.id);
    await handOver(await rig.migrate(), [`ann,${sent}`, `bob,${sent}`]);
    expect([await logIn('ann', sent), await logIn('bob')]).toEqual(['gold', '']);
    expect(errorsOf(await validate())).toEqual([]);

    await setMembers('gold', GOLD_TWIN);
    expect(errorsOf(await validate())).toEqual(['access-lost ann', 'twin-unlinked gold']);
    expect(await repair()).toMatchObject({ verified: true });
    expect(await readers()).toEqual(['ann']);
  });

  it.each([
    ['HQ', ['gold,HQ']],
    ['vip', undefined],
  ])('is still watched when its run is forgotten (%s)', async (sent, map) => {
    await rig.sandbox.load({ groups: [{ id: 'vip', members: map ? [] : ['ann', 'bob'] }] });
    await setMembers('gold', 'ann', 'bob', 'vip');
    const run = await rig.migrate();
    await handOver(run, [`ann,${sent}`, `bob,${sent}`], { map });
    await logIn('ann', sent);
    await rig.operator.control('forget', { runId: run.runId, confirm: true });
    await rig.plan();
    await setMembers('gold', GOLD_TWIN);

    expect(errorsOf(await validate())).toContain('twin-unlinked gold');
    await repair();
    expect(await readers()).toEqual(['ann', 'bob']);
  });
});

describe('a revoked name that is back', () => {
  it('is an error, which a repair mends and a rollback does not make permanent', async () => {
    const run = await rig.migrate();
    await revoke('ann', 'gold');
    await setNames('ann', GOLD_TWIN);

    expect([errorsOf(await validate()), await explained('ann')]).toEqual([
      ['revocation-ignored ann'],
      ['revocation-ignored'],
    ]);
    expect(await repair()).toMatchObject({ verified: true });
    expect(await readers()).toEqual(['bob']);

    await setNames('ann', GOLD_TWIN);
    await rig.ask('rollback', run);
    expect(await readers()).toEqual(['bob']);
  });

  it('does not keep the other members locked out when the twin is unlinked too', async () => {
    await rig.migrate();
    await revoke('ann', 'gold');
    await setNames('ann', GOLD_TWIN);
    await setMembers('gold');

    const repaired = await repair();
    expect([repaired.verified, codesFor(repaired, 'gold'), await readers()]).toEqual([
      true,
      ['twin-repaired'],
      ['bob'],
    ]);
  });

  it('is on purpose if the IdP has sent it since', async () => {
    const run = await handedOver();
    await revoke('ann', 'gold');
    await logIn('ann', 'gold');
    await setMembers('gold');

    expect(await repair()).toMatchObject({ verified: true });
    expect(await readers()).toEqual(['ann', 'bob']);
    await rig.ask('rollback', run);
    expect(group(await rig.sandbox.dump(), 'gold').members).toEqual(expect.arrayContaining(['ann', 'bob']));
  });
});

it('a user who fakes a sync does not keep a group that was removed before a rollback', async () => {
  const held = await rig.hold();
  await setMembers('gold', 'bob', GOLD_TWIN);
  await rig.sandbox.load({ users: [{ id: 'ann', lastSynced: new Date().toISOString() }] });
  await rig.ask('rollback', held);
  expect(await readers()).toEqual(['bob']);
});

describe('a group that the IdP has renamed', () => {
  const members = ['ann', 'bob', 'cat', 'dan'];

  async function renamed() {
    await rig.sandbox.load({
      users: [{ id: 'dan' }],
      groups: [
        { id: 'gold', members },
        { id: 'silver', members: [] },
      ],
    });
    const run = await rig.migrate();
    await handOver(
      run,
      members.map((id) => `${id},gold`),
    );
    for (const id of members.slice(0, 3)) await logIn(id, 'premium');
    const failed = await validate();
    expect(failed.validationFailure?.code).toBe('idp-stopped-sending');
    expect(failed.findings).toContainEqual(
      expect.objectContaining({ id: 'gold', detail: expect.stringContaining('premium') }),
    );
    expect(await explained('ann')).toEqual(['access-lost']);
    return run;
  }

  it('is not verified until its new name is linked', async () => {
    const linked = await handOver(
      await renamed(),
      members.map((id) => `${id},premium`),
      { map: ['gold,premium'] },
    );
    expect([linked.stop, linked.verified, await readers()]).toEqual([undefined, true, members]);
  });

  it('is doubted again when a nesting that someone made for it is dropped', async () => {
    await renamed();
    await setMembers('gold', GOLD_TWIN, `premium;${IDP}`);
    expect([(await validate()).verified, await readers()]).toEqual([true, members]);

    await setMembers('gold', GOLD_TWIN);
    expect((await validate()).validationFailure?.code).toBe('idp-stopped-sending');
  });

  it('or until the operator says that it is intended, and a rollback does not take that for granted', async () => {
    const run = await renamed();
    expect(await rig.ask('rollback', run)).toMatchObject({ verified: false });
    await validate({ accept: ['gold'] });
    expect([(await validate()).verified, await readers()]).toEqual([true, ['dan']]);
  });
});
