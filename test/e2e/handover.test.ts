import { join } from 'node:path';
import type { RunView } from '../../lib/operations/control/view';
import type { Explained } from '../../lib/operations/explain/explain-user';
import { describeSyncHandler } from '../../lib/workstation/setup/sync-handler';
import { errorsOf, GOLD_TWIN, useClub } from './club';
import { useIdp } from './idp';
import { codesFor, group, user } from './judge';
import { Lockstep } from './lockstep';
import { IDP, useRig } from './rig';

const rig = useRig();
const club = useClub(rig);

const GUID = '0a0a0a0a-0000-4000-8000-000000000001';
const LINK = `${GUID};${IDP}`;
const EXTERNAL = 'org.apache.jackrabbit.oak.spi.security.authentication.external.impl';
const { handler, mapping } = describeSyncHandler({ idp: IDP, name: IDP, hasProvider: false });
const ERASING = { ...handler, 'user.membershipNestingDepth': 0 };

const { file, exportOf, mapOf, handOver, logIn } = useIdp(rig);

const explain = (id: string) => rig.operator.control<Explained>('explain', { user: id });

describe('a login through the IdP', () => {
  test('changes nothing while the timestamps are ahead, and replaces the names with timestamps of now', async () => {
    await rig.migrate({ users: ['ann'] });
    await rig.migrate({ users: ['bob'], timestamps: 'now' });

    expect([await logIn('ann', 'silver'), await logIn('bob', 'silver'), await logIn('newcomer', 'gold')]).toEqual([
      'gold',
      'silver',
      'gold',
    ]);
  });

  test('in the middle of each step costs nobody access, and the twin that it makes is accepted', async () => {
    rig.redeploy({ AEM_IDENTITY_BATCH_SIZE: '2' });
    expect(await logIn('kim', 'silver')).toBe('');
    await rig.sandbox.load({ groups: [{ id: 'silver', members: ['cat', 'kim'] }] });
    const chain = await Lockstep.start(rig, { through: 'cutover' });

    for (const phase of ['create-twins', 'convert-users', 'remove-members']) {
      await chain.advance(phase);
      await chain.step();
      expect([phase, await logIn('kim', 'silver'), await club.readers()]).toEqual([phase, 'silver', ['ann', 'bob']]);
    }
    await chain.advance();

    expect(await chain.status()).toMatchObject({ status: 'completed', verified: true });
    expect(await logIn('kim', 'silver')).toBe('silver');
    const dump = await rig.sandbox.dump();
    expect([group(dump, `silver;${IDP}`).externalId, group(dump, 'silver').members]).toEqual([
      `silver%3b${IDP};${IDP}`,
      [`silver;${IDP}`],
    ]);
  });
});

describe('with an export', () => {
  test('only those who keep exactly their access are handed over, and the rest when the IdP is put right', async () => {
    await rig.sandbox.load({ users: [{ id: 'dan' }, { id: 'eve' }] });
    const run = await rig.migrate();
    const first = await handOver(run, [
      'ann,gold',
      'ann,Sales',
      'bob,Gold',
      'cat,silver',
      'cat,gold',
      'dan@example.org,',
    ]);

    expect(first).toMatchObject({
      status: 'completed',
      verified: true,
      handover: { usersHandedOver: 1, usersLeft: 4 },
    });
    expect(['ann', 'bob', 'cat', 'dan', 'eve'].map((id) => codesFor(first, id).join())).toEqual([
      '',
      'idp-would-lose',
      'idp-would-gain',
      'idp-other-id',
      'idp-unknown-user',
    ]);
    expect([
      await logIn('ann', 'gold', 'Sales'),
      await logIn('bob', 'Gold'),
      await logIn('cat', 'silver', 'gold'),
    ]).toEqual(['gold', 'gold', 'silver']);
    expect((await explain('bob')).nextSync).toEqual({
      willSync: false,
      reason: expect.stringContaining('idp-would-lose'),
    });
    expect((await rig.ask('handover', run)).handover).toMatchObject({ usersHandedOver: 0, usersLeft: 4 });

    const second = await handOver(run, ['bob,gold', 'cat,silver', 'cat,gold', 'dan,', 'eve,'], { accept: ['CAT'] });
    expect(second).toMatchObject({ verified: true, counts: { usersHandedOver: 5 }, handover: { usersLeft: 0 } });
    expect([codesFor(second, 'bob'), codesFor(second, 'cat')]).toEqual([[], ['difference-accepted']]);
    expect([await logIn('bob', 'gold'), await logIn('cat', 'silver', 'gold')]).toEqual(['gold', 'gold silver']);
  });

  test('a revocation at the IdP arrives, an accepted loss too, and neither a repair nor a rollback undoes them', async () => {
    const run = await rig.migrate();
    await handOver(run, ['ann,gold', 'bob,gold', 'cat,'], { accept: ['silver'] });

    expect([await logIn('ann'), await logIn('cat')]).toEqual(['', '']);
    expect((await club.repair()).verified).toBe(true);
    expect((await explain('ann')).ended).toEqual([{ group: 'gold', evidence: 'revoked-by-idp' }]);
    expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back', verified: true });
    expect([await club.readers(), await club.readers('silver')]).toEqual([['bob'], []]);
  });

  test('a name with rights of its own is a gain, and a user in too many groups for a claim is left', async () => {
    await rig.sandbox.load({
      groups: [{ id: `beta;${IDP}`, externalId: `beta;${IDP}`, closedReads: ['/content/beta'] }],
    });
    const run = await rig.migrate();
    const many = Array.from({ length: 101 }, (_, index) => `cat,${index === 0 ? 'silver' : `team ${index}`}`);
    const path = file('okta.csv', 'Okta username,Group name', 'ann,gold', 'ann,beta', 'bob,gold', ...many);
    const { json, code } = await rig.cli(['handover', run.runId, '--idp-export', path, '--json']);

    expect([code, ...['ann', 'bob', 'cat'].map((id) => codesFor(json, id))]).toEqual([
      0,
      ['idp-would-gain'],
      [],
      ['idp-too-many-groups'],
    ]);
  });

  test('a group that only a later run migrates is a gain already, and a cancelled hand-over can be made again', async () => {
    const chain = await Lockstep.start(rig, { groups: ['gold'], through: 'cutover' });
    await chain.advance();
    await chain.request('handover');
    await chain.advance('hand-over');
    await chain.overrule('cancel');
    await chain.advance();
    delete rig.hooks.deliveries;
    expect(await chain.status()).toMatchObject({ status: 'completed', verified: true, counts: { usersHandedOver: 0 } });

    const run = await handOver(await chain.status(), ['ann,gold', 'ann,silver', 'bob,gold']);
    expect([codesFor(run, 'ann'), run.counts.usersHandedOver]).toEqual([['idp-would-gain'], 1]);
  });

  test('a user whom the Java service has granted a group is handed over only with an export', async () => {
    const run = await rig.migrate();
    await rig.sandbox.callService('grant', 'ann', 'silver', IDP);
    expect(codesFor(await rig.ask('handover', run), 'ann')).toContain('stamped-since');
    expect(await logIn('ann')).toBe('gold silver');

    const again = await handOver(run, ['ann,gold', 'ann,silver', 'bob,gold', 'cat,silver']);
    expect(again).toMatchObject({ verified: true, handover: { usersHandedOver: 1, usersLeft: 0 } });
    expect(await logIn('ann', 'gold')).toBe('gold');
  });

  test('a repair leaves a user who was not handed over protected from the sync', async () => {
    await handOver(await rig.migrate(), ['ann,gold']);
    await Promise.all(['ann', 'bob'].map((id) => club.recreate(id)));
    await club.repair();

    expect([await logIn('ann'), await logIn('bob')]).toEqual(['', 'gold']);
  });
});

describe('with a map', () => {
  const AT_IDP = [`ann,${GUID}`, `bob,${GUID}`, 'cat,silver'];
  const map = [`GOLD,${GUID}`];

  test('a dry run changes nothing and suggests it; with it, everyone keeps their access at the next login', async () => {
    const run = await rig.migrate();
    const before = await rig.sandbox.dump();
    const dryRun = ['handover', run.runId, '--idp-export', exportOf(...AT_IDP), '--dry-run'];
    const { stdout, code } = await rig.cli(dryRun);
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(new RegExp(`would take 1 user.*leave 2[^]*gold,${GUID},2 of 2`)),
    ]);
    const mapped = await rig.cli([...dryRun, '--map', mapOf(...map), '--json']);
    expect(mapped.json).toMatchObject({
      handover: { dryRun: true, usersHandedOver: 3, groupsLinked: 1 },
      suggestedMap: [],
    });
    expect(await rig.sandbox.dump()).toEqual(before);

    expect(await handOver(run, AT_IDP, { map })).toMatchObject({
      verified: true,
      counts: { usersHandedOver: 3, groupsLinked: 1 },
    });
    expect([await logIn('ann', GUID), await logIn('bob'), await logIn('cat', 'silver')]).toEqual([
      'gold',
      '',
      'silver',
    ]);
    expect((await club.validate()).verified).toBe(true);
    expect((await explain('ann')).pods[0]?.groups).toEqual([{ group: 'gold', through: 'name', via: LINK }]);
    expect(await club.report(run, 'jsonl')).toContain(`"change":"link-created","group":"gold","name":"${LINK}"`);
  });

  test('the link is validated, repaired and revoked like a twin, and stays while a synced user needs it', async () => {
    const run = await rig.migrate();
    await handOver(run, AT_IDP, { map });
    await Promise.all(['ann', 'bob'].map((id) => logIn(id, GUID)));

    await club.setMembers('gold', GOLD_TWIN);
    expect(errorsOf(await club.validate())).toEqual(['access-lost ann', 'access-lost bob', 'twin-unlinked gold']);
    expect((await explain('ann')).findings).toMatchObject([
      { code: 'access-lost', remedy: expect.stringContaining('repair') },
    ]);
    expect(await club.repair()).toMatchObject({ verified: true, repair: { twinsNested: 1, usersRepaired: 0 } });
    await club.setMembers('silver', `silver;${IDP}`, LINK);
    expect(errorsOf(await club.validate())).toEqual(['access-gained ann', 'access-gained bob']);
    await club.setMembers('silver', `silver;${IDP}`);

    await rig.sandbox.callService('revoke', 'bob', 'gold', IDP);
    expect(await club.readers()).toEqual(['ann']);
    const undone = await rig.ask('rollback', run);
    expect([undone.verified, codesFor(undone, 'gold'), await club.readers()]).toEqual([
      true,
      expect.arrayContaining(['link-kept']),
      ['ann'],
    ]);
  });

  test('whoever the link would let in must be accepted, and a rollback before any sync is exact', async () => {
    const before = await rig.sandbox.dump();
    const run = await rig.migrate();
    const migrated = await rig.sandbox.dump();
    const rows = [...AT_IDP, `cat,${GUID}`, `stranger,${GUID}`];

    const refused = await handOver(run, rows, { map, accept: ['cat'] });
    expect(refused).toMatchObject({ status: 'completed', stop: { kind: 'refused', code: 'link-would-admit' } });
    expect([codesFor(refused, 'stranger'), await rig.sandbox.dump()]).toEqual([['link-would-admit'], migrated]);

    const accepted = await handOver(run, rows, { map, accept: ['gold'] });
    expect([accepted.stop, accepted.counts.usersHandedOver]).toEqual([undefined, 3]);
    expect(await rig.ask('rollback', run)).toMatchObject({ verified: true, counts: { linksRemoved: 1 } });
    expect(await rig.sandbox.dump()).toEqual(before);
  });

  test("a rollback keeps a link that another run's users need at their next sync", async () => {
    const [first, second] = [await rig.migrate({ users: ['ann'] }), await rig.migrate({ users: ['bob'] })];
    await handOver(second, AT_IDP, { map });
    await handOver(first, AT_IDP);

    expect(codesFor(await rig.ask('rollback', second), 'gold')).toContain('link-kept');
    expect(await logIn('ann', GUID)).toBe('gold');
  });

  test('a name that collides, or is the twin of another group, is refused with what to change', async () => {
    const run = await rig.migrate();
    const refused = await handOver(run, ['ann,gold', 'bob,Gold', 'cat,silver'], {
      map: ['gold,gold', 'gold,Gold', 'gold,silver', 'platinum,Gold'],
    });

    expect(refused.stop?.message).toContain('at the IdP');
    expect([codesFor(refused, 'gold').sort(), codesFor(refused, 'platinum')]).toEqual([
      ['link-collides', 'link-collides', 'link-is-twin'],
      ['link-group-unfit'],
    ]);
    expect(refused.counts.usersHandedOver).toBe(0);
  });
});

describe('the preflight', () => {
  test('refuses a handler that would erase groups, for a hand-over and for timestamps of now', async () => {
    const run = await rig.migrate({ users: ['ann'] });
    await rig.sandbox.configure(`${EXTERNAL}.DefaultSyncHandler~sandbox`, ERASING);
    const stop = { kind: 'refused', code: 'sync-erases-groups' };

    expect(await rig.ask('handover', run)).toMatchObject({ status: 'completed', stop, counts: { usersHandedOver: 0 } });
    expect(await rig.plan({ timestamps: 'now' })).toMatchObject({ status: 'blocked', stop });
    expect(await logIn('ann', 'gold')).toBe('gold');
  });

  test('leaves alone the users of a group that synced users reach by another name', async () => {
    await logIn('kim', GUID);
    await club.setMembers('gold', 'ann', 'bob', LINK);
    const now = await rig.plan({ timestamps: 'now' });
    const plain = await rig.ask('handover', await rig.migrate());

    for (const run of [now, plain])
      expect([codesFor(run, 'ann'), codesFor(run, 'cat')]).toEqual([['idp-spells-otherwise'], []]);
    expect([now.counts.membershipsToRemove, plain.counts.usersHandedOver]).toEqual([1, 1]);
    expect([await logIn('ann'), await logIn('cat')]).toEqual(['gold', '']);
  });

  test("says for how many users the default timestamps end the IdP's revocations", async () => {
    await rig.sandbox.load({ groups: [{ id: 'gold', managedByIdp: true }] });

    expect((await rig.plan()).findings).toContainEqual(
      expect.objectContaining({ code: 'idp-revocations-end', detail: '2 user(s) in gold' }),
    );
  });
});

test('explain tells the groups, the history and the remedy of one user', async () => {
  await rig.sandbox.load({ groups: [{ id: 'members', members: ['gold', 'ann'] }] });
  const { runId } = await rig.migrate({ groups: ['gold'] });
  const { stdout } = await rig.cli(['explain', 'ANN']);

  expect(stdout).toMatch(
    /members +stored in the group\n +gold +by the name gold;saml-idp\n +members +because gold is nested in it/,
  );
  expect(stdout).toMatch(
    new RegExp(`${runId}:\\n +2\\S+Z +user converted: gold;saml-idp\\n +2\\S+Z +membership removed: gold\\n`),
  );
  expect(stdout).toContain(`aem-identity handover ${runId}`);
  await club.recreate('bob');
  expect((await explain('bob')).findings.map(({ code }) => code)).toEqual(['conversion-missing', 'access-lost']);
  expect(await explain('cat')).toMatchObject({ runs: [], findings: [], nextSync: { willSync: false } });
  await expect(explain('gold')).rejects.toMatchObject({ kind: 'usage', code: 'unknown-id' });
});

describe('rehearse', () => {
  const rows = [`ann,${GUID}`, `bob,${GUID}`, 'bob,silver', 'cat,silver', 'kim,beta'];
  const rehearse = (run: RunView, ...flags: string[]) =>
    // No AEM answers at this address.
    rig.cli(
      ['rehearse', run.runId, '--idp-export', exportOf(...rows), '--map', mapOf(`gold,${GUID}`), '--json', ...flags],
      { AEM_URL: 'http://127.0.0.1:9' },
    );

  test('predicts the result of the real run, without asking AEM', async () => {
    await logIn('kim', 'beta');
    await rig.sandbox.load({
      users: [{ id: 'old', disabled: true }],
      groups: [{ id: 'members', principalName: 'Members', members: ['gold', 'old', `beta;${IDP}`] }],
    });
    const plan = await rig.plan();
    const { code, json: rehearsed } = await rehearse(plan);
    const real = await handOver(await rig.ask('apply', plan, { cutover: true }), rows, { map: [`gold,${GUID}`] });

    expect([code, rehearsed.failure, rehearsed.steps.length, rehearsed.notCopied.length]).toEqual([0, undefined, 4, 3]);
    const { twinsCreated, usersConverted, membershipsRemoved } = real.counts;
    expect(rehearsed).toMatchObject({
      runId: plan.runId,
      handover: real.handover,
      counts: { twinsCreated, usersConverted, membershipsRemoved },
    });
    expect([codesFor(rehearsed, 'bob'), codesFor(real, 'bob')]).toEqual([['idp-would-gain'], ['idp-would-gain']]);
    expect(user(await rig.sandbox.dump(), 'old').externalId).toBeUndefined();
  });

  test('does not ask for the records of an earlier run', async () => {
    await rig.migrate({ groups: ['gold'] });
    expect((await rehearse(await rig.plan())).json.failure).toBeUndefined();
  });

  test("fails on a project's configuration that would lose access", async () => {
    const folder = 'site/ui.config/src/main/content/jcr_root/apps/shop/osgiconfig/config.publish';
    file(`${folder}/${EXTERNAL}.DefaultSyncHandler~shop.cfg.json`, JSON.stringify(ERASING));
    file(`${folder}/${EXTERNAL}.ExternalLoginModuleFactory~shop.cfg.json`, JSON.stringify(mapping));
    const { code, json } = await rehearse(await rig.plan({ timestamps: 'now' }), '--project', join(rig.home, 'site'));

    expect([code, json.passed, json.failure.code]).toEqual([3, false, 'sync-erases-groups']);
  });
});
