import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageRoot } from '../../../local/paths';
import { generateSecrets } from '../../../local/sandbox/accounts';
import { SandboxFolder } from '../../../local/sandbox/folder';
import { isJvmRunning } from '../../../local/sandbox/jvm';
import { startSandbox, stopSandbox } from '../../../local/sandbox/sandbox';

const PORTAL = join(__dirname, '../../fixtures/members-portal.json');
let home: string;
let folder: SandboxFolder;

beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), 'sandbox-'));
  folder = new SandboxFolder(home);
});
afterEach(async () => {
  await stopSandbox(home);
  rmSync(home, { recursive: true });
});

function run(...args: string[]) {
  const env = { ...process.env, AEM_IDENTITY_HOME: home };
  return spawnSync(process.execPath, [join(packageRoot, 'bin/run.js'), 'sandbox', ...args], { env, encoding: 'utf8' });
}

/** What a crash leaves behind once the system has given the JVM's process ID to someone else. */
async function leaveStaleFiles(pid: number) {
  const state = { id: 'gone', pid, launched: true, detached: true, without: [], aemPort: 0, controlPort: 0 };
  folder.create(state, await generateSecrets());
}

test('up, load, dump and down work together, also after a crash', async () => {
  await leaveStaleFiles(process.pid);
  const info = JSON.parse(run('up', '--users', '5', '--groups', '3', '--without', 'dynamic-groups', '--json').stdout);
  expect(info).toMatchObject({ idpName: 'saml-idp', env: { AEM_URL: info.aemUrl, AEM_IDENTITY_HOME: home } });

  expect(JSON.parse(run('up', '--without', 'dynamic-groups', '--json').stdout)).toEqual(info);
  expect(run('up')).toMatchObject({ status: 3, stderr: expect.stringContaining('already up') });

  expect(run('load', PORTAL).status).toBe(0);
  const { stdout } = run('dump');
  expect(run('dump', '--json').stdout).toBe(stdout);
  const { users, groups } = JSON.parse(stdout);
  expect(groups.find(({ id }: any) => id === 'all-members').members).toHaveLength(5);
  expect(users.find(({ id }: any) => id === 'kim').readable).toEqual(['/content/members']);

  expect(JSON.parse(run('login', '--group', 'x;saml-idp', 'new', '--json').stdout)).toEqual({
    principals: ['everyone', 'new', 'x;saml-idp'],
    readable: [],
  });

  const state = folder.readState()!;
  expect(isJvmRunning(state)).toBe(true);
  expect(JSON.parse(run('down', '--json').stdout)).toEqual({ stopped: true });
  expect([isJvmRunning(state), existsSync(folder.path)]).toEqual([false, false]);
});

test('two detached pods have the directory at once, share a login, and end with their balancer', async () => {
  const { aemUrl, token } = JSON.parse(run('up', '--pods', '2', '--directory', PORTAL, '--json').stdout);
  expect(run('dump', '--pod', '2').stdout).toBe(run('dump').stdout);
  expect(run('dump', '--pod', '3')).toMatchObject({ status: 2, stderr: expect.stringContaining('from 1 to 2') });
  const answer = await fetch(aemUrl, { headers: { authorization: `Bearer ${token}` } });
  expect(answer.headers.get('set-cookie')).toMatch(/^affinity="/);

  expect(run('login', 'newcomer', '--pod', '2').stdout).toContain('Principals: everyone, newcomer');
  let dump = '';
  for (let tries = 0; tries < 30 && !dump.includes('newcomer'); tries++) dump = run('dump').stdout;
  expect(dump).toContain('newcomer;saml-idp');

  const states = [folder, ...folder.podFolders()].map((each) => each.readState()!);
  expect(states.map(isJvmRunning)).toEqual([true, true, true]);
  run('down');
  expect(states.map(isJvmRunning)).toEqual([false, false, false]);
});

test('with nothing up, down succeeds and dump says what to do', () => {
  expect(run('down')).toMatchObject({ status: 0, stdout: expect.stringMatching(/^No sandbox was up\.\n\nNext: /) });
  expect(run('dump')).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('`sandbox up`') });
});

test('wrong input is refused before anything starts', () => {
  expect(run('up', '--without', 'luck').status).toBe(2);
  expect(run('up', '--directory', PORTAL, '--users', '5').status).toBe(2);
  expect(run('up', '--directory', join(home, 'none.json')).status).toBe(2);
  expect(run('up', '--pods', '0').status).toBe(2);
  expect(run('up', '--sync', 'replace').status).toBe(2);
  expect(existsSync(folder.logFile)).toBe(false);
});

test('down spares a process that has inherited the ID', async () => {
  const bystander = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  await leaveStaleFiles(bystander.pid!);
  expect(await stopSandbox(home)).toBe(false);

  bystander.stdin.end();
  expect(await once(bystander, 'exit')).toEqual([0, null]);
});

test("someone else's folder named sandbox is left alone", async () => {
  mkdirSync(folder.path);
  writeFileSync(folder.file('notes.txt'), 'mine');
  await expect(startSandbox({ home })).rejects.toMatchObject({ code: 'folder-in-the-way' });
  await stopSandbox(home);
  expect(readFileSync(folder.file('notes.txt'), 'utf8')).toBe('mine');
});

test('a configuration that OSGi cannot read is named, and nothing is left behind', async () => {
  mkdirSync(join(home, 'config'));
  writeFileSync(join(home, 'config/com.acme.Broken.cfg.json'), '{ "a": ');
  await expect(startSandbox({ home, configDirectories: [join(home, 'config')] })).rejects.toThrow(
    /com.acme.Broken.cfg.json is not an OSGi configuration/,
  );
  expect(existsSync(folder.path)).toBe(false);
});

test('a sandbox that is not detached ends when its parent is killed', async () => {
  const script = 'require(process.argv[1]).startSandbox({ home: process.argv[2] }); process.stdin.resume()';
  const parent = spawn(process.execPath, ['-e', script, join(packageRoot, 'build/local/sandbox/sandbox'), home]);
  while (!existsSync(folder.file('control-port')) && parent.exitCode === null) await sleep(50);
  const state = folder.readState()!;
  expect(isJvmRunning(state)).toBe(true);

  parent.kill('SIGKILL');
  for (let tries = 0; tries < 200 && isJvmRunning(state); tries++) await sleep(50);
  expect(isJvmRunning(state)).toBe(false);
});
