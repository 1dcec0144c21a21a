import type { Directory } from '../../local/sandbox/sandbox';
import { access, codesFor, group, user } from './judge';
import { useRig } from './rig';

const rig = useRig();
const dump = () => rig.sandbox.dump();
const readable = async (id: string) => user(await dump(), id).readable;
const setMembers = (id: string, ...members: string[]) => rig.sandbox.load({ groups: [{ id, members }] });
const syncByIdp = (id: string, ...externalPrincipalNames: string[]) => {
  const now = new Date().toISOString();
  return rig.sandbox.load({
    users: [{ id, externalId: `${id};saml-idp`, externalPrincipalNames, lastSynced: now, lastDynamicSync: now }],
  });
};

const SITE: Directory = {
  users: [{ id: 'ann' }, { id: 'bob' }, { id: 'cat' }],
  groups: [
    { id: 'gold', members: ['ann', 'bob'], reads: ['/content/gold'] },
    { id: 'silver', members: ['ann', 'cat'], closedReads: ['/content/silver'] },
  ],
};
const GOLD_TWIN = 'gold;saml-idp';

beforeEach(() => rig.sandbox.load(SITE));

describe('someone who leaves a group', () => {
  it('after the plan does not get its name', async () => {
    const planned = await rig.plan();
    await setMembers('gold', 'bob');
    const run = await rig.ask('cutover', await rig.ask('apply', planned));

    expect(run.status).toBe('completed');
    expect(codesFor(run, 'ann').toSorted()).toEqual(['access-changed', 'left-group']);
    expect(user(await dump(), 'ann')).toMatchObject({
      externalPrincipalNames: ['silver;saml-idp'],
      readable: ['/content/silver'],
    });
  });

  it('during the hold is reported, and loses the name that we wrote at the cut-over', async () => {
    const held = await rig.hold();
    await setMembers('gold', 'bob', GOLD_TWIN);
    expect(codesFor(await rig.ask('validate', held), 'ann')).toEqual(['revocation-pending']);

    const run = await rig.ask('cutover', held);
    expect(run).toMatchObject({ status: 'completed', counts: { namesWithdrawn: 1, membershipsRemoved: 3 } });
    expect(codesFor(run, 'ann')).toContain('name-withdrawn');
    expect([await readable('ann'), await readable('bob')]).toEqual([['/content/silver'], ['/content/gold']]);

    await rig.ask('rollback', run);
    expect(group(await dump(), 'gold').members).toEqual(['bob']);
  });

  it('during the hold does not get it back from a rollback', async () => {
    const held = await rig.hold();
    await setMembers('gold', 'bob', GOLD_TWIN);
    await rig.ask('rollback', held);
    expect(user(await dump(), 'ann')).toMatchObject({ readable: ['/content/silver'] });
    expect(user(await dump(), 'ann').externalId).toBeUndefined();
  });

  it('loses the name whatever their timestamps say, because they can edit those', async () => {
    const held = await rig.hold();
    await syncByIdp('bob', GOLD_TWIN);
    await setMembers('gold', 'ann', GOLD_TWIN);
    expect(codesFor(await rig.ask('cutover', held), 'bob')).toContain('name-withdrawn');
    expect(await readable('bob')).toEqual([]);
  });
});

it('someone who joins after the plan keeps the stored membership, is reported, and is picked up by the next run', async () => {
  const held = await rig.hold();
  await rig.sandbox.load({ users: [{ id: 'dan' }] });
  await setMembers('gold', 'ann', 'bob', 'cat', 'dan', GOLD_TWIN);
  const joined = await dump();

  const run = await rig.ask('cutover', held);
  expect(run).toMatchObject({ status: 'completed', verified: true });
  expect([codesFor(run, 'cat'), codesFor(run, 'dan')]).toEqual([
    expect.arrayContaining(['joined-after-plan']),
    ['joined-after-plan'],
  ]);
  expect(group(await dump(), 'gold').members).toEqual(['cat', 'dan', GOLD_TWIN]);

  await rig.migrate();
  expect(group(await dump(), 'gold').members).toEqual([GOLD_TWIN]);
  expect(access(await dump())).toEqual(access(joined));
});

it('users and groups that are deleted meanwhile are findings', async () => {
  const planned = await rig.plan();
  await rig.sandbox.remove(['bob']);
  await rig.ask('apply', planned);
  await rig.sandbox.remove(['silver']);
  const run = await rig.ask('cutover', planned);

  expect(run.status).toBe('completed');
  expect([codesFor(run, 'bob')[0], codesFor(run, 'silver')[0]]).toEqual(['user-gone', 'group-gone']);
  const undone = await rig.ask('rollback', run);
  // A deleted group may have been renamed, so its name stays.
  expect([undone.status, codesFor(undone, 'cat')]).toEqual(['rolled-back', expect.arrayContaining(['name-kept'])]);
  expect((await dump()).groups.flatMap(({ externalId }) => externalId ?? [])).toEqual(['silver;saml-idp']);
  expect(await readable('ann')).toEqual(['/content/gold']);
});

it('a user whom a SAML login converted meanwhile is left to the IdP, and keeps the stored memberships', async () => {
  const planned = await rig.plan();
  await syncByIdp('ann', 'news;saml-idp');
  const loggedIn = await dump();
  const run = await rig.ask('cutover', await rig.ask('apply', planned));

  expect([run.verified, codesFor(run, 'ann')]).toEqual([
    true,
    expect.arrayContaining(['user-changed', 'stays-stored']),
  ]);
  expect(user(await dump(), 'ann')).toEqual(user(loggedIn, 'ann'));
  await rig.ask('rollback', run);
  expect(await dump()).toEqual(loggedIn);
});

describe('a twin', () => {
  it("that is unlinked during the hold stops that group's cut-over, and no other's, until it is back", async () => {
    const before = await dump();
    const held = await rig.hold();
    await setMembers('gold', 'ann', 'bob');
    const refused = await rig.ask('cutover', held);

    expect(refused).toMatchObject({ status: 'awaiting-cutover', stop: { kind: 'refused', code: 'cutover-refused' } });
    expect(codesFor(refused, 'gold')).toEqual(['twin-unlinked', 'cutover-refused']);
    expect([group(await dump(), 'gold').members, group(await dump(), 'silver').members]).toEqual([
      ['ann', 'bob'],
      ['silver;saml-idp'],
    ]);
    expect(access(await dump())).toEqual(access(before));

    await setMembers('gold', 'ann', 'bob', GOLD_TWIN);
    const run = await rig.ask('cutover', held);
    expect(run).toMatchObject({ status: 'completed', counts: { membershipsRemoved: 4, namesWithdrawn: 0 } });
    expect(codesFor(run, 'gold')).toEqual([]);
    expect(access(await dump())).toEqual(access(before));
    await rig.ask('rollback', run);
    expect(await dump()).toEqual(before);
  });

  it("that is replaced by a local group during the hold stops that group's cut-over", async () => {
    const held = await rig.hold();
    await rig.sandbox.remove([GOLD_TWIN]);
    await rig.sandbox.load({ groups: [{ id: GOLD_TWIN }, { id: 'gold', members: ['ann', 'bob', GOLD_TWIN] }] });
    expect((await rig.ask('cutover', held)).stop?.code).toBe('cutover-refused');
    expect(await readable('bob')).toEqual(['/content/gold']);

    await rig.ask('rollback', held);
    expect(group(await dump(), 'gold').members).toEqual(['ann', 'bob', GOLD_TWIN]);
  });

  it('that is unlinked after the cut-over makes validate say who lost what, and a rollback gives it back', async () => {
    const before = await dump();
    const run = await rig.migrate();
    await setMembers('gold');
    const validated = await rig.ask('validate', run);

    expect(validated).toMatchObject({
      status: 'completed',
      verified: false,
      validationFailure: { kind: 'refused', code: 'access-lost' },
    });
    const losses = validated.findings.filter(({ code }) => code === 'access-lost');
    expect(losses.map(({ id, detail }) => [id, detail])).toEqual([
      ['ann', 'lost gold'],
      ['bob', 'lost gold'],
    ]);
    await rig.ask('rollback', run);
    expect(await dump()).toEqual(before);
  });

  it('that someone nests in another group fails the validation, which stops the run until that is undone', async () => {
    const held = await rig.hold();
    await rig.sandbox.load({ groups: [{ id: 'vault', members: [GOLD_TWIN] }] });
    const failed = await rig.ask('cutover', held);
    expect(failed).toMatchObject({ status: 'failed', stop: { code: 'access-gained' } });

    await setMembers('vault');
    expect(await rig.ask('resume', failed)).toMatchObject({ status: 'completed', verified: true });
  });
});

it('the sync handler removed after the plan stops the cut-over', async () => {
  const before = await dump();
  const held = await rig.hold();
  await rig.sandbox.setSyncHandler({ present: false });

  expect(await rig.ask('cutover', held)).toMatchObject({
    status: 'awaiting-cutover',
    stop: { kind: 'refused', code: 'sync-handler-missing' },
  });
  expect(access(await dump())).toEqual(access(before));
  await rig.ask('rollback', held);
  expect(await dump()).toEqual(before);
});

it("the sync handler removed after the cut-over's own checks stops its first batch", async () => {
  const held = await rig.hold();

  // The first invocation makes the checks, and the second would write.
  let invocations = 0;
  rig.hooks.deliveries = async (action) => {
    if (action === 'step3-memberships' && ++invocations === 2) await rig.sandbox.setSyncHandler({ present: false });
    return 1;
  };
  const run = await rig.ask('cutover', held);
  expect(run).toMatchObject({
    status: 'failed',
    stop: { kind: 'refused', code: 'not-ready' },
    counts: { membershipsRemoved: 0 },
  });
  expect(await readable('ann')).toEqual(['/content/gold', '/content/silver']);
});

describe('a rollback', () => {
  it('of a run that was only planned changes nothing, and can be repeated', async () => {
    const before = await dump();
    const planned = await rig.plan();
    expect((await rig.ask('rollback', planned)).status).toBe('rolled-back');
    expect(await rig.operator.ask('rollback', planned.runId)).toMatchObject({ status: 'rolled-back', already: true });
    expect(await dump()).toEqual(before);
  });

  it('restores a membership only while the user still holds its name', async () => {
    const run = await rig.migrate();
    await rig.sandbox.load({ users: [{ id: 'bob', externalPrincipalNames: [] }] });
    expect(codesFor(await rig.ask('rollback', run), 'bob')).toContain('access-lost');
    expect(group(await dump(), 'gold').members).toEqual(['ann']);
  });

  it('keeps a twin and an external ID that someone outside the run depends on', async () => {
    const run = await rig.migrate();
    await syncByIdp('dan', GOLD_TWIN);
    await rig.sandbox.load({ users: [{ id: 'cat', externalPrincipalNames: ['silver;saml-idp', GOLD_TWIN] }] });
    const changed = await dump();
    const undone = await rig.ask('rollback', run);

    expect([undone.status, codesFor(undone, 'gold')]).toEqual(['rolled-back', ['twin-kept']]);
    expect(codesFor(undone, 'cat')).toContain('external-id-kept');
    const after = await dump();
    expect(user(after, 'cat').externalPrincipalNames).toEqual([GOLD_TWIN]);
    expect([group(after, 'gold').members, group(after, 'silver').members]).toEqual([
      ['ann', 'bob', GOLD_TWIN],
      ['ann', 'cat'],
    ]);
    expect(access(after)).toEqual(access(changed));
  });

  it('leaves a user to the IdP once it has synced them', async () => {
    const run = await rig.migrate();
    await syncByIdp('bob', GOLD_TWIN);
    const synced = user(await dump(), 'bob');
    expect(codesFor(await rig.ask('rollback', run), 'bob')).toContain('synced-since');
    expect(user(await dump(), 'bob')).toEqual(synced);
  });

  it('undoes overlapping runs newest first, and refuses any other order', async () => {
    const before = await dump();
    const first = await rig.migrate({ groups: ['gold'] });
    const between = await dump();
    const second = await rig.migrate();

    const refused = await rig.ask('rollback', first);
    expect(refused).toMatchObject({
      status: 'completed',
      stop: { kind: 'refused', message: expect.stringContaining(second.runId) },
    });
    await rig.ask('rollback', second);
    expect(await dump()).toEqual(between);
    await rig.ask('rollback', first);
    expect(await dump()).toEqual(before);
  });

  it("does not take the guide's own step 3 for a revocation", async () => {
    const before = await dump();
    const cancelled = await rig.ask('cancel', await rig.hold());
    await rig.post(`step3?groupPath=${group(before, 'gold').path}`);
    expect(group(await dump(), 'gold').members).toEqual([GOLD_TWIN]);

    expect(codesFor(await rig.ask('rollback', cancelled), 'bob')).toEqual(['name-kept', 'external-id-kept']);
    expect(access(await dump())).toEqual(access(before));
  });
});

describe('a second writing run', () => {
  it('is refused, naming the first, and again later, because its plan is stale', async () => {
    const before = await dump();
    const [first, second] = [await rig.plan({ groups: ['gold'] }), await rig.plan()];
    await rig.ask('apply', first);
    const refused = await rig.ask('apply', second);
    expect(refused).toMatchObject({
      status: 'planned',
      stop: { kind: 'refused', message: expect.stringContaining(first.runId) },
    });

    await rig.ask('cutover', first);
    expect(await rig.ask('apply', second, { cutover: true })).toMatchObject({
      status: 'planned',
      stop: { code: 'plan-stale' },
    });
    expect(access(await dump())).toEqual(access(before));
    await rig.ask('rollback', second);
    await rig.ask('rollback', first);
    expect(await dump()).toEqual(before);
  });

  it('can go ahead once a cancel has forced the ledger free from a run whose records are gone', async () => {
    await rig.post('claim', { run: 'run-elsewhere', epoch: 1, batch: 1 });
    const planned = await rig.plan();
    expect((await rig.ask('apply', planned)).stop?.code).toBe('ledger-owned');
    expect(await rig.operator.control('cancel', { runId: 'run-elsewhere', force: true })).toMatchObject({
      freed: true,
    });
    expect((await rig.ask('apply', planned)).status).toBe('awaiting-cutover');
  });
});

it('someone who rejoins a large group while it is being listed is not taken for revoked', async () => {
  rig.redeploy({ AEM_IDENTITY_BATCH_SIZE: '100' });
  const ids = Array.from({ length: 150 }, (_, index) => `member${index}`);
  await rig.sandbox.load({
    users: [...ids, 'newcomer'].map((id) => ({ id })),
    groups: [{ id: 'big', members: ids, reads: ['/content/big'] }],
  });
  const [mover] = group(await rig.sandbox.dump({ raw: true }), 'big').members;

  let moved = false;
  rig.hooks.deliveries = async (_, { runId }) => {
    if (!moved && (await rig.operator.status(runId as string)).counts.membershipsToRemove === 100) {
      moved = true;
      const others = ids.filter((id) => id !== mover);
      await setMembers('big', ...others);
      // Oak adds to the shortest part of the list, which is the one that has not been read.
      await setMembers('big', ...ids);
    }
    return 1;
  };
  const run = await rig.migrate({ groups: ['big'] });

  expect(run.counts).toMatchObject({ membershipsToRemove: 151, membershipsRemoved: 150, namesWithdrawn: 0 });
  expect(await readable(mover!)).toEqual(['/content/big']);
});

describe('a checked path', () => {
  it('is validated by ACL and by closed user group', async () => {
    const run = await rig.migrate({ checkPaths: ['/content/gold', '/content/silver'] });
    expect(run.findingCounts.filter(({ code }) => code.startsWith('path-'))).toEqual([]);

    await rig.sandbox.load({ groups: [{ id: 'gold', reads: [], closedReads: ['/content/silver'] }] });
    const changes = (await rig.ask('validate', run)).findings.filter(({ code }) => code === 'path-access-changed');
    expect(changes.map(({ id, detail }) => [id, detail])).toEqual([
      ['ann', 'lost /content/gold'],
      ['bob', 'lost /content/gold; gained /content/silver'],
    ]);
  });

  it("keeps a user from gaining through an entry for the twin's own principal", async () => {
    await rig.sandbox.load({ groups: [{ id: GOLD_TWIN, externalId: GOLD_TWIN, reads: ['/content/vault'] }] });
    const before = await dump();
    expect(codesFor(await rig.migrate({ checkPaths: ['/content/vault'] }), 'bob')).toContain('would-change-access');
    expect(access(await dump())).toEqual(access(before));
  });

  it('that the service user may not look at is said to be unchecked', async () => {
    const run = await rig.plan({ checkPaths: ['/var', '/content/nothing'] });
    expect([codesFor(run, '/var'), codesFor(run, '/content/nothing')]).toEqual([
      ['path-uncheckable'],
      ['path-uncheckable'],
    ]);
  });
});
