import { existsSync, readdirSync, readFileSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { packageRoot } from '../../local/paths';
import { readManifest } from '../../local/runtime/manifest';
import { useFaultRig } from './fault-rig';
import { access, group, PORTAL, user } from './judge';
import { succeed } from './programs';
import { buildRelease } from './release';
import { IDP } from './rig';

const rig = useFaultRig();
let release: string;

beforeAll(async () => {
  release = await buildRelease();
  // The cache that test files share would show the actions of other files too.
  unlinkSync(join(rig.home, 'cache'));
});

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

/** Whether the calls since the last look had `errorsAs200`, which the release does not know. */
const askedForErrorsAs200 = () => new Set(rig.proxy.calls.splice(0).map(({ body }) => body.includes('errorsAs200')));

test("the released actions plan and apply against today's bundle, and today's finish and undo that run", async () => {
  await rig.sandbox.load(PORTAL);
  const before = await rig.sandbox.dump();

  await rig.restartRuntime({}, { appRoot: release });
  const held = await rig.hold();
  const applied = await rig.sandbox.dump();

  expect(held).toMatchObject({ status: 'awaiting-cutover', verified: true, counts: { usersConverted: 7 } });
  expect(user(applied, 'ann').externalPrincipalNames).toContain(`gold;${IDP}`);
  expect(group(applied, 'gold').members).toContain('ann');
  expect(access(applied)).toEqual(access(before));
  expect(actionsThatRan(release)).toEqual(expect.arrayContaining(['plan', 'step1-groups', 'step2-users']));
  expect(actionsThatRan(packageRoot)).toEqual([]);
  expect(askedForErrorsAs200()).toEqual(new Set([false]));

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

test('the released CLI is built, and lists its commands', async () => {
  const help = await succeed(process.execPath, ['bin/run.js', '--help'], { cwd: release });
  expect(help).toMatch(/apply[^]*cutover[^]*rollback/);
});
