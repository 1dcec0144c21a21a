import { SECRET, signedReport } from '../lib/automation/webhook/fixtures/senders';
import { errorsOf, GOLD_TWIN, useClub } from './club';
import { codesFor, group, user } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();
const { readers, setMembers, setNames, recreate, validate, repair, report } = useClub(rig);

const sync = (id: string, ...externalPrincipalNames: string[]) => {
  const now = new Date().toISOString();
  return rig.sandbox.load({ users: [{ id, externalPrincipalNames, lastSynced: now, lastDynamicSync: now }] });
};

const GOLD_IS_LOST = ['access-lost ann', 'access-lost bob', 'twin-unlinked gold'];

describe('a twin that is unlinked after a second run', () => {
  async function twoRuns() {
    const runs = [await rig.migrate({ groups: ['gold'] }), await rig.migrate({ groups: ['silver'] })] as const;
    await setMembers('gold');
    return runs;
  }

  it('fails the validation of either run, and of the site', async () => {
    const [first, second] = await twoRuns();
    expect(errorsOf(await rig.ask('validate', second))).toEqual(GOLD_IS_LOST);
    expect(await rig.operator.status(first.runId)).toMatchObject({ verified: false });
    expect(errorsOf(await rig.ask('validate', first))).toEqual(GOLD_IS_LOST);

    const { code, json } = await rig.cli(['validate', '--json']);
    expect([code, json.validatedRuns]).toEqual([3, [first.runId, second.runId]]);
    expect(await report(second, 'html')).toContain('Not ready for Data Synchronization');
  });

  it('is reported by the webhook, and nested again only where the setting allows it', async () => {
    const deploy = async (id: string, env = {}) => {
      rig.redeploy({ AEM_IDENTITY_WEBHOOK_SECRET: SECRET, ...env });
      await fetch(rig.runtime.webhookUrl, { method: 'POST', ...signedReport(JSON.stringify({ id })) });
      await rig.runtime.idle();
      return rig.operator.status(second.runId);
    };
    const [, second] = await twoRuns();
    await setNames('cat');
    expect(errorsOf(await deploy('build-1'))).toEqual([...GOLD_IS_LOST, 'access-lost cat'].sort());
    expect(await readers()).toEqual([]);

    expect(errorsOf(await deploy('build-2', { AEM_IDENTITY_REPAIR_TWINS: 'true' }))).toEqual(['access-lost cat']);
    expect([await readers(), await readers('silver')]).toEqual([['ann', 'bob'], []]);
  });

  it('is reported by the tick', async () => {
    rig.redeploy({ AEM_IDENTITY_REVALIDATE_HOURS: '0.00001' });
    const [, second] = await twoRuns();
    await rig.runtime.fire('aem-identity-alarm');
    await rig.runtime.idle();
    expect(errorsOf(await rig.operator.status(second.runId))).toEqual(GOLD_IS_LOST);
  });
});

describe('a write that is no longer there', () => {
  it('is an error for one lost conversion, whatever the error budget', async () => {
    await rig.sandbox.load({ users: [{ id: 'loner' }] });
    await rig.migrate();
    await recreate('loner');
    expect(errorsOf(await validate())).toEqual(['conversion-missing loner']);
    expect(await repair()).toMatchObject({ verified: true });
  });

  it('is an error for a name lost during the hold, and the cut-over then removes nothing', async () => {
    const held = await rig.hold();
    await setNames('ann');
    expect(errorsOf(await validate())).toEqual(['name-lost ann']);
    expect(await rig.ask('cutover', held)).toMatchObject({
      stop: { code: 'name-lost' },
      counts: { membershipsRemoved: 0 },
    });
    await repair();
    expect(await rig.ask('cutover', held)).toMatchObject({ status: 'completed', verified: true });
  });

  it('is an error for a member who is stored again, until the next run has picked them up', async () => {
    await rig.migrate();
    await setMembers('gold', 'ann', GOLD_TWIN);
    expect(errorsOf(await validate())).toEqual(['member-stored-again ann']);
    const held = await rig.hold();
    expect([held.stands, (await validate()).verified]).toEqual([false, true]);
    expect(await rig.ask('cutover', held)).toMatchObject({ verified: true });
  });
});

describe('a loss is intended', () => {
  it("after the Java service's revoke, and neither a repair nor a rollback undoes that", async () => {
    const run = await rig.migrate();
    await rig.sandbox.callService('revoke', 'ann', 'gold', IDP);
    expect(await repair()).toMatchObject({ verified: true, repair: { usersRepaired: 0 } });
    expect(await rig.ask('rollback', run, { restoreAll: true })).toMatchObject({ verified: true });
    expect(await readers()).toEqual(['bob']);
  });

  it('still, when the user has joined and left the group again during a later run', async () => {
    await rig.migrate();
    await rig.sandbox.callService('revoke', 'ann', 'gold', IDP);
    await setMembers('gold', 'ann', GOLD_TWIN);
    const later = await rig.hold();
    await setMembers('gold', GOLD_TWIN);
    expect(await rig.ask('cutover', later)).toMatchObject({ verified: true, counts: { namesWithdrawn: 1 } });
    await repair();
    expect(await readers()).toEqual(['bob']);
  });

  it('no longer, once a later run has migrated the membership again', async () => {
    await rig.migrate();
    await rig.sandbox.callService('revoke', 'ann', 'gold', IDP);
    await setMembers('gold', 'ann', GOLD_TWIN);
    await rig.migrate();
    await setNames('ann');
    expect(errorsOf(await validate())).toEqual(['access-lost ann']);
  });

  it('no longer, once the service has granted the group again', async () => {
    await rig.migrate();
    await rig.sandbox.callService('revoke', 'ann', 'gold', IDP);
    await rig.sandbox.callService('grant', 'ann', 'gold', IDP);
    await setNames('ann');
    expect(errorsOf(await validate())).toEqual(['access-lost ann']);
  });

  it('after a sync, once another synced user shows that the IdP asserts the group', async () => {
    await rig.ask('handover', await rig.migrate());
    await sync('ann');
    expect(errorsOf(await validate())).toEqual(['access-lost ann']);
    await sync('bob', GOLD_TWIN);
    expect(await validate()).toMatchObject({ verified: true });
  });

  it('after such a sync, and a repair gives a synced user nothing that the IdP has not sent', async () => {
    await setMembers('silver', 'bob');
    await rig.migrate();
    await sync('ann');
    await sync('bob', GOLD_TWIN);

    const repaired = await repair();
    expect([errorsOf(repaired), codesFor(repaired, 'bob')]).toEqual([
      ['access-lost bob'],
      expect.arrayContaining(['repair-left-to-idp']),
    ]);
    await rig.sandbox.callService('grant', 'bob', 'silver', IDP);
    expect(await validate()).toMatchObject({ verified: true });
    expect([await readers(), await readers('silver')]).toEqual([['bob'], ['bob']]);
  });

  it('when the operator accepts it, for as long as it lasts, and the audit trail says so', async () => {
    const run = await rig.migrate();
    await setNames('ann');
    expect((await rig.cli(['validate', '--accept', 'ann'])).code).toBe(0);
    expect(await repair()).toMatchObject({ verified: true, repair: { usersRepaired: 0 } });
    expect(await report(run, 'jsonl')).toContain('"accept":["ann"]');

    await setNames('ann', GOLD_TWIN);
    await validate();
    await setNames('ann');
    expect(errorsOf(await validate())).toEqual(['access-lost ann']);
  });

  it('never by an ID that AEM does not know', async () => {
    await rig.migrate();
    await expect(validate({ accept: ['anne'] })).rejects.toMatchObject({ code: 'unknown-id' });
  });
});

it('a removal that a cancelled run will never carry out is an error, which its rollback mends', async () => {
  const cancelled = await rig.ask('cancel', await rig.hold());
  expect(codesFor(await validate(), cancelled.runId)).toEqual(['run-unfinished']);
  await setMembers('gold', 'bob', GOLD_TWIN);
  expect(errorsOf(await validate())).toEqual(['revocation-ignored ann']);
  expect([(await rig.ask('rollback', cancelled)).verified, await readers()]).toEqual([true, ['bob']]);
});

it('a plan that was never applied accepts no gain', async () => {
  await rig.migrate();
  await setMembers('vault', GOLD_TWIN);
  expect(await rig.ask('validate', await rig.plan({ acceptGains: ['vault'] }))).toMatchObject({ verified: false });
});

it('a gain fails the validation until the operator accepts it, and another gain fails it again', async () => {
  await rig.migrate();
  await setMembers('vault', GOLD_TWIN);
  const failed = await validate();
  expect(errorsOf(failed)).toEqual(['access-gained ann', 'access-gained bob']);
  expect(failed.findings).toContainEqual(
    expect.objectContaining({ id: 'ann', detail: 'gained vault through the twin of gold' }),
  );
  expect(await validate({ accept: ['vault'] })).toMatchObject({ verified: true });
  await setMembers('safe', GOLD_TWIN);
  expect(errorsOf(await validate())).toEqual(['access-gained ann', 'access-gained bob']);
});

describe('the plan', () => {
  it('reports an external ID that another account has, so that no write is refused', async () => {
    await rig.sandbox.load({ users: [{ id: `ann;${IDP}`, externalId: `ann;${IDP}` }] });
    const planned = await rig.plan();
    expect(codesFor(planned, 'ann')).toEqual(['external-id-taken']);
    const run = await rig.ask('apply', planned, { cutover: true });
    expect(run.findingCounts.map(({ code }) => code)).not.toContain('write-failed');
    expect([run.counts.usersConverted, await readers()]).toEqual([planned.counts.usersToConvert, ['ann', 'bob']]);
  });

  it('treats a group that may impersonate like the administrators', async () => {
    await rig.sandbox.configure('org.apache.jackrabbit.oak.security.user.UserConfigurationImpl', {
      usersPath: '/home/users',
      groupsPath: '/home/groups',
      impersonatorPrincipals: ['silver'],
    });
    expect(codesFor(await rig.plan(), 'silver')).toEqual(['administrator']);
    expect(codesFor(await rig.plan({ includeAdministrators: true }), 'silver')).toEqual([]);
  });

  it('names each other IdP, and the report is not ready when that leaves nobody to migrate', async () => {
    const externalIds = { ann: 'ann;okta', bob: 'bob;SAML-IDP', cat: 'cat' };
    await rig.sandbox.load({ users: Object.entries(externalIds).map(([id, externalId]) => ({ id, externalId })) });
    const run = await rig.migrate();
    expect([codesFor(run, 'okta'), codesFor(run, 'SAML-IDP')]).toEqual([['idp-name-unmapped'], ['idp-name-differs']]);
    expect(codesFor(run, 'gold')).toEqual(['twin-serves-nobody']);
    expect(await report(run, 'html')).toMatch(/Not ready for Data Synchronization.*ann: .*okta/s);
  });

  describe("finds users who are stored in this IdP's external group", () => {
    const STAFF = `staff;${IDP}`;
    beforeEach(async () => {
      await rig.sandbox.setSyncHandler({ dynamicGroups: false });
      await rig.sandbox.load({
        users: [{ id: 'ext', externalId: `ext;${IDP}`, lastSynced: '2026-11-01T00:00:00.000Z' }],
        groups: [{ id: STAFF, externalId: STAFF, members: ['ext'], reads: ['/content/staff'] }],
      });
      await rig.sandbox.setSyncHandler({ dynamicGroups: true });
    });

    it('and leaves them untouched, which the report says', async () => {
      const before = user(await rig.sandbox.dump(), 'ext');
      const run = await rig.migrate();
      expect(codesFor(run, 'ext')).toEqual(['stored-in-external-group']);
      expect(user(await rig.sandbox.dump(), 'ext')).toEqual(before);
      expect(await report(run, 'html')).toMatch(/stored-in-external-group \(ext/);
    });

    it('and turns their memberships into names on request, which a rollback keeps', async () => {
      const run = await rig.migrate({ includeExternalMembers: true });
      expect([run.verified, codesFor(run, STAFF)]).toEqual([true, ['external-names-stay']]);
      const dump = await rig.sandbox.dump();
      expect([group(dump, STAFF).members, user(dump, 'ext').externalPrincipalNames]).toEqual([[], [STAFF]]);
      expect(await readers('staff')).toEqual(['ext']);

      expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back', verified: true });
      expect(await readers('staff')).toEqual(['ext']);
    });
  });
});
