import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { unzipSync } from 'fflate';
import { packageRoot } from '../../local/paths';
import { access, PORTAL } from './judge';
import { exec, installAio, installRuntimeNode, RUNTIME_NODE_VERSION, succeed } from './programs';
import { IDP, useRig } from './rig';
import { inventIdp } from '../../local/demo-idp';
import { ARCHETYPE } from '../lib/workstation/setup/archetype';
import { blocksOf, runbookCommands } from './runbook';

jest.setTimeout(600_000);

const ACTIONS = [
  'control',
  'plan',
  'repair',
  'rollback',
  'step1-groups',
  'step2-users',
  'step3-memberships',
  'tick',
  'validate',
  'webhook',
];
const parent = mkdtempSync(join(tmpdir(), 'aem-identity-install-'));
const folder = join(parent, 'migration');
const [installCommand, ...laterCommands] = runbookCommands();
const installed = join(folder, 'node_modules/aem-identity');
const bin = join(installed, 'bin/run.js');
const rig = useRig();
let aioBin: string;

/** The aio CLI with a home of its own, and this test's runtime as its workspace. */
function aio(args: string[], { cwd = folder, env = {} } = {}) {
  const { apihost, namespace, apiKey } = rig.runtime;
  const workspace = { AIO_RUNTIME_APIHOST: apihost, AIO_RUNTIME_NAMESPACE: namespace, AIO_RUNTIME_AUTH: apiKey };
  const offline = { AIO_TELEMETRY_DISABLED: '1', AIO_SKIP_NEW_VERSION_CHECK: 'true' };
  return exec(process.execPath, [aioBin, ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: join(folder, 'home'), ...offline, ...workspace, ...env },
  });
}

/** Runs a command line as a user types it. */
function type(command: string, env: Record<string, string> = {}) {
  const quietNpm = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_yes: 'false' };
  return succeed('sh', ['-c', command], { cwd: folder, env: { ...process.env, ...quietNpm, ...env } });
}

beforeAll(async () => {
  const installTarball = async () => {
    mkdirSync(folder);
    await succeed('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { cwd: packageRoot });
    await type(installCommand!);
  };
  [aioBin] = await Promise.all([installAio(), installTarball()]);
});
afterEach(() => rmSync(join(folder, '.env'), { force: true }));
afterAll(() => rmSync(parent, { recursive: true, force: true }));

describe('the tarball, installed in an empty folder,', () => {
  it('has the packages that each command needs', async () => {
    const commands = join(installed, 'build/cli/commands');
    const files = readdirSync(commands, { recursive: true }).filter((name) => String(name).endsWith('.js'));
    expect(files).toContain('rehearse.js');
    await succeed(process.execPath, [...files.map((file) => `--require=./${file}`), '--eval=0'], { cwd: commands });
  });

  it('runs the demo', async () => {
    const demo = JSON.parse(
      await succeed('npx', ['--no-install', 'aem-identity', 'demo', '--users', '40', '--json'], { cwd: folder }),
    );
    expect(demo).toMatchObject({ status: 'completed', verified: true, logins: { changed: [] } });
    expect(demo.logins.compared).toBeGreaterThan(40);
    expect(readFileSync(join(folder, 'aem-identity-demo.html'), 'utf8')).toContain(demo.runId);
  });

  it("runs the runbook's commands in order, as they are written", async () => {
    await rig.sandbox.load(PORTAL);
    await rig.sandbox.generate({ users: 60, groups: 2 });
    const before = await rig.sandbox.dump();
    for (const [file, text] of Object.entries(ARCHETYPE)) {
      mkdirSync(dirname(join(parent, 'my-site', file)), { recursive: true });
      writeFileSync(join(parent, 'my-site', file), text);
    }
    writeFileSync(join(folder, 'credentials.json'), JSON.stringify(rig.sandbox.info.credentials.oauth));
    cpSync((await inventIdp(rig.sandbox)).file, join(folder, 'members.csv'));

    // The shell's AEM_URL wins over the one in .env, so the sandbox stands in for the customer's AEM.
    const env = { AEM_URL: rig.sandbox.info.aemUrl, AEM_IDENTITY_HOME: rig.home, AEM_IDENTITY_RUNTIME: 'embedded' };
    const done = new Map<string, string>();
    for (const command of laterCommands) done.set(command, await type(command, env));

    expect(done.get('npx aem-identity validate')).toContain('completed, verified');
    expect(done.get('npx aem-identity handover latest --idp-export members.csv')).toMatch(
      /[1-9]\d* +users handed over/,
    );
    expect(await rig.operator.runs()).toMatchObject([{ status: 'completed', counts: { usersConverted: 50 } }]);
    expect(access(await rig.sandbox.dump())).toEqual(access(before));
  });

  it('writes the AEM packages and plans as the README shows, with nothing but Node on the PATH', async () => {
    await rig.sandbox.load(PORTAL);
    const options = { cwd: folder, env: { PATH: '', ...rig.env } };
    const setup = JSON.parse(await succeed(process.execPath, [bin, 'setup', '--idp', IDP, '--json'], options));
    expect(JSON.stringify(setup.files)).toMatch(/aem-identity-migration[\w.-]*\.zip/);
    const printed = (await succeed(process.execPath, [bin, 'plan', '--idp', IDP], options))
      .replace(/run-[0-9a-f]{10}/g, 'run-4f9c2a71d0')
      .replace(rig.sandbox.info.aemUrl, 'https://publish-p1-e2.adobeaemcloud.com');
    expect(printed.split('\n')).toEqual(expect.arrayContaining(blocksOf('README.md', 'text')[0]!.split('\n')));
  });
});

test("every action works on Runtime's version of Node, and prints no warning", async () => {
  const nodePath = await installRuntimeNode();
  await rig.restartRuntime({}, { nodePath });
  await rig.sandbox.load(PORTAL);
  const before = await rig.sandbox.dump();
  const run = await rig.migrate();
  expect(await rig.ask('repair', run)).toMatchObject({ status: 'completed', verified: true });
  await rig.ask('rollback', run);
  await rig.runtime.fire('aem-identity-alarm');
  await fetch(rig.runtime.webhookUrl);
  expect(await rig.sandbox.dump()).toEqual(before);

  const log = readFileSync(join(rig.home, 'actions.log'), 'utf8');
  expect(ACTIONS.filter((action) => !log.includes(` ${action} ended after`))).toEqual([]);
  expect(log).not.toMatch(/\(node:\d+\)|Warning/);
  // A container names its compiled code after its version of V8.
  const [node, v8] = (await succeed(nodePath, ['-p', 'process.versions.node+" "+process.versions.v8'], { cwd: folder }))
    .trim()
    .split(' ');
  expect(node).toBe(RUNTIME_NODE_VERSION);
  expect(readdirSync(join(rig.home, 'cache/plan')).join()).toContain(v8);
});

describe('the real aio CLI', () => {
  it('migrates with plain invocations and string parameters, and starts one run for a repeated one', async () => {
    await rig.sandbox.load(PORTAL);
    const before = await rig.sandbox.dump();
    const invoke = async (action: string, params: Record<string, string>) => {
      const flags = Object.entries(params).flatMap(([name, value]) => ['-p', name, value]);
      return JSON.parse((await aio(['rt', 'action', 'invoke', `aem-identity/${action}`, '-r', ...flags])).stdout);
    };
    const params = { idp: IDP, limit: '3', includeDisabled: 'false' };
    const [{ runId }] = await Promise.all([invoke('plan', params), invoke('plan', params)]);
    await rig.operator.follow(runId);
    await invoke('control', { operation: 'apply', runId, cutover: 'true', maxRate: '1000' });
    await rig.operator.follow(runId);

    expect(await invoke('control', { operation: 'status', runId })).toMatchObject({
      ok: true,
      status: 'completed',
      counts: { usersConverted: 3 },
    });
    expect(await rig.operator.runs()).toHaveLength(1);
    expect(access(await rig.sandbox.dump())).toEqual(access(before));
  });

  it('has the commands as a plugin, which uses the selected workspace', async () => {
    await rig.sandbox.load(PORTAL);
    // What `aio plugins link` records, without its attempt to install the plugin's dependencies again.
    const data = join(folder, 'home/.local/share/@adobe/aio-cli');
    mkdirSync(data, { recursive: true });
    writeFileSync(
      join(data, 'package.json'),
      JSON.stringify({ oclif: { schema: 1, plugins: [{ type: 'link', name: 'aem-identity', root: installed }] } }),
    );

    const planned = await aio(['aem-identity', 'plan', '--idp', IDP, '--json']);
    expect(planned.stderr).toContain(
      `Using AEM at ${rig.sandbox.info.aemUrl} through the runtime at ${rig.runtime.apihost}`,
    );
    const { runId } = JSON.parse(planned.stdout);
    expect((await rig.operator.status(runId)).status).toBe('planned');
    expect((await aio(['aem-identity', 'cutover', runId])).code).toBe(2);
  });

  it.each([
    ['the exported app', (app: string) => succeed(process.execPath, [bin, 'export-app', app], { cwd: folder })],
    ['a checkout', copyCheckout],
  ])('deploys %s', async (name, prepare) => {
    const app = join(folder, name.replaceAll(' ', '-'));
    await prepare(app);
    const uploads = await deploy(app);

    const actions = [...uploads].filter(([path]) => path.startsWith('actions/aem-identity/'));
    expect(actions.map(([path]) => path.split('/')[2]).sort()).toEqual(ACTIONS);
    for (const [path, { exec: code, parameters, annotations }] of actions) {
      const zip = Buffer.from(code.code, 'base64');
      expect([zip.length < 2 ** 20, Object.keys(unzipSync(zip))]).toEqual([true, expect.arrayContaining(['index.js'])]);
      const settings = parameters.find(({ key }) => key === 'settings').value;
      expect(settings.AEM_URL).toBe(path.endsWith('webhook') ? undefined : 'https://publish.example');
      expect(annotations).toContainEqual({ key: 'final', value: true });
      expect(annotations).toContainEqual({ key: 'web-export', value: path.endsWith('webhook') });
    }
    expect([...uploads.keys()]).toEqual(
      expect.arrayContaining(['triggers/aem-identity-alarm', 'rules/aem-identity-tick']),
    );
  });
});

/** A copy, so that the build does not replace the zips that other tests are running. */
async function copyCheckout(app: string) {
  const sources = [
    'actions',
    'lib',
    'scripts',
    'app.config.yaml',
    'manifest.yml',
    'package.json',
    'tsconfig.json',
    'webpack-config.js',
  ];
  for (const source of sources) cpSync(join(packageRoot, source), join(app, source), { recursive: true });
  symlinkSync(join(packageRoot, 'node_modules'), join(app, 'node_modules'));
}

/** Runs `aio app deploy` against a server that accepts everything, and returns what was put there, by path. */
async function deploy(app: string) {
  const uploads = new Map<string, any>();
  const server = createServer(async (request, response) => {
    const path = new URL(request.url!, 'http://127.0.0.1').pathname.replace(/^.*\/namespaces\/[^/]+\/?/, '');
    if (request.method === 'PUT') uploads.set(path, await json(request));
    const isList = request.method === 'GET' && !path.includes('/');
    const body = request.url!.endsWith('/namespaces')
      ? ['deployed']
      : isList
        ? []
        : { annotations: [], response: { success: true, result: {} }, runtimes: {} };
    response.setHeader('content-type', 'application/json').end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  writeFileSync(join(app, '.env'), 'AEM_URL=https://publish.example\n');
  const env = {
    AIO_DEPLOY_SERVICE_URL: origin,
    AIO_RUNTIME_APIHOST: origin,
    AIO_RUNTIME_NAMESPACE: 'deployed',
    AIO_IMS_CONTEXTS_CLI_ACCESS__TOKEN_TOKEN: 'a-token',
    AIO_IMS_CONTEXTS_CLI_ACCESS__TOKEN_EXPIRY: String(Date.now() + 3_600_000),
  };
  const { code, stdout, stderr } = await aio(['app', 'deploy', '--force-deploy', '--no-log-forwarding-update'], {
    cwd: app,
    env,
  });
  server.close();
  if (code !== 0 || !existsSync(join(app, 'dist')))
    throw new Error(`aio app deploy ended with ${code}:\n${stdout}\n${stderr}`);
  return uploads;
}
