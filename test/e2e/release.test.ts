import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { packageRoot } from '../../local/paths';
import { readManifest } from '../../local/runtime/manifest';
import { errorsOf, useClub } from './club';
import { useFaultRig } from './fault-rig';
import { access, codesFor, group, PORTAL, user } from './judge';
import { succeed } from './programs';
import { buildRelease, VERSIONS } from './release';
import { IDP } from './rig';

const rig = useFaultRig();

beforeAll(() => Promise.all(VERSIONS.map(buildRelease)));

/** Starts the release's actions, with an empty cache so that `actionsThatRan` shows only those of this test. */
async function deployRelease(appRoot: string) {
  await rig.runtime.stop();
  rmSync(join(rig.home, 'cache'), { recursive: true, force: true });
  await rig.restartRuntime({}, { appRoot });
}

/** The actions of this build that have run. The runtime unpacks an action into its home when it first runs it. */
function actionsThatRan(appRoot: string): string[] {
  return readManifest(appRoot, {})
    .actions.filter(({ name, zip }) => {
      const folder = join(rig.home, 'cache', name);
      const code = unzipSync(readFileSync(zip))['index.js']!;
      return existsSync(folder) && readdirSync(folder).some((file) => readFileSync(join(folder, file)).equals(code));
    })
    .map(({ name }) => name);
}

/** Whether the calls since the last look had `errorsAs200`, which 0.1.0 does not know. */
const askedForErrorsAs200 = () => new Set(rig.proxy.calls.splice(0).map(({ body }) => body.includes('errorsAs200')));

describe.each(VERSIONS)('version %s', (version) => {
  test("its actions plan and apply against today's bundle, and today's finish and undo that run", async () => {
    const release = await buildRelease(version);
    await rig.sandbox.load(PORTAL);
    const before = await rig.sandbox.dump();

    await deployRelease(release);
    const held = await rig.hold();
    const applied = await rig.sandbox.dump();

    expect(held).toMatchObject({ status: 'awaiting-cutover', verified: true, counts: { usersConverted: 7 } });
    expect(user(applied, 'ann').externalPrincipalNames).toContain(`gold;${IDP}`);
    expect(group(applied, 'gold').members).toContain('ann');
    expect(access(applied)).toEqual(access(before));
    expect(actionsThatRan(release)).toEqual(expect.arrayContaining(['plan', 'step1-groups', 'step2-users']));
    expect(actionsThatRan(packageRoot)).toEqual([]);
    expect(askedForErrorsAs200()).toEqual(new Set([version !== '0.1.0']));

    await rig.restartRuntime();
    const completed = await rig.ask('cutover', held);
    const migrated = await rig.sandbox.dump();
    const converted = migrated.users.filter(
      ({ id, externalPrincipalNames: names }) => names?.length !== user(before, id).externalPrincipalNames?.length,
    );

    expect(completed).toMatchObject({ status: 'completed', verified: true, counts: { membershipsRemoved: 7 } });
    expect(converted.map(({ externalId }) => externalId)).toEqual(converted.map(({ id }) => `${id};${IDP}`));
    expect(converted).toHaveLength(7);
    expect(group(migrated, 'gold').members).toEqual([`gold;${IDP}`]);
    expect(access(migrated)).toEqual(access(before));

    expect(await rig.ask('rollback', completed)).toMatchObject({ status: 'rolled-back', verified: true });
    expect(await rig.sandbox.dump()).toEqual(before);
    expect(actionsThatRan(packageRoot)).toEqual(expect.arrayContaining(['step3-memberships', 'rollback']));
    expect(askedForErrorsAs200()).toEqual(new Set([true]));
  });

  test('its CLI is built, and lists its commands', async () => {
    const help = await succeed(process.execPath, ['bin/run.js', '--help'], { cwd: await buildRelease(version) });
    expect(help).toMatch(/apply[^]*cutover[^]*rollback/);
  });
});

describe('a site that was handed over with 0.2.0', () => {
  const club = useClub(rig);
  const GUID = '0a0a0a0a-0000-4000-8000-000000000001';

  /** The pages that a login through the IdP can read, if it asserts these groups. */
  async function logIn(id: string, ...groups: string[]) {
    const names = groups.map((name) => `${name};${IDP}`);
    return (await rig.sandbox.logInAndRead(id, names)).readable;
  }

  /** The IdP knows gold by a GUID, which needs a link. It does not have cat in silver, and that loss is accepted. */
  async function handOverWithReleasedCli(release: string, runId: string) {
    writeFileSync(join(rig.home, 'export.csv'), `user,group\nann,${GUID}\nbob,${GUID}\ncat,\n`);
    writeFileSync(join(rig.home, 'map.csv'), `group,idpGroup\ngold,${GUID}\n`);
    const flags = ['--idp-export', 'export.csv', '--map', 'map.csv', '--accept', 'silver', '--json'];
    const env = { PATH: process.env.PATH, HOME: rig.home, ...rig.env, AEM_IDENTITY_RUNTIME: 'embedded' };
    const args = [join(release, 'bin/run.js'), 'handover', runId, ...flags];
    return JSON.parse(await succeed(process.execPath, args, { cwd: rig.home, env }));
  }

  test("is verified by today's actions, which also find and mend a user whose sync is held back", async () => {
    const release = await buildRelease('0.2.0');
    await deployRelease(release);
    const handedOver = await handOverWithReleasedCli(release, (await rig.migrate()).runId);

    expect(handedOver).toMatchObject({ verified: true, counts: { usersHandedOver: 3, groupsLinked: 1 } });
    expect(codesFor(handedOver, 'cat')).toEqual(['difference-accepted']);
    expect(actionsThatRan(packageRoot)).toEqual([]);
    // Meanwhile the IdP has taken bob out of gold.
    expect([await logIn('ann', GUID), await logIn('bob'), await logIn('cat')]).toEqual([['/content/gold'], [], []]);

    await rig.restartRuntime();
    const judged = await club.validate();
    expect([judged.verified, errorsOf(judged)]).toEqual([true, []]);

    const ahead = new Date(Date.now() + 10 * 365 * 86_400_000).toISOString();
    await rig.sandbox.load({ users: [{ id: 'ann', lastSynced: ahead, lastDynamicSync: ahead }] });
    // The IdP's revocation no longer arrives.
    expect(await logIn('ann')).toEqual(['/content/gold']);
    const heldBack = await club.validate();
    expect([heldBack.verified, errorsOf(heldBack)]).toEqual([false, ['sync-held-back ann']]);

    expect((await club.repair()).verified).toBe(true);
    expect([await club.readers('gold'), await club.readers('silver')]).toEqual([['ann'], []]);
    expect(await logIn('ann')).toEqual([]);
  });
});
