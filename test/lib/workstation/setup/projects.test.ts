import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { publishConfigurations } from '../../../../lib/workstation/publish/publish-configurations';
import { scanProject } from '../../../../lib/workstation/scan/scan-project';
import type { SetupOptions } from '../../../../lib/workstation/setup/options';
import { packageRoot } from '../../../../local/paths';
import { ARCHETYPE, CONFIG_FILTER } from './archetype';
import projects from './fixtures/projects.json';
import { Site } from './site';

type Name = keyof typeof projects;

const SHOP = 'ui.config/src/main/content/jcr_root/apps/shop/osgiconfig';
const [DEV, PROD] = ['dev@techacct.adobe.com', 'prod@techacct.adobe.com'];
const OPTIONS: Partial<Record<Name, Partial<SetupOptions>>> = {
  'oidc-name': { idp: undefined },
  'per-environment': { saml: true, idp: 'corp-dev' },
  'saml-variable': { saml: true, idp: 'https://login.example.test/dev' },
  'second-account': { accounts: [PROD] },
};

async function setUp(name: Name, more: Partial<SetupOptions> = {}) {
  const { 'Club.java': club } = projects['core-on-author'];
  const site = new Site(
    name === 'core-on-author' ? { ...ARCHETYPE, 'core/src/main/java/Club.java': club } : projects[name],
  );
  const options = { idp: 'corp', accounts: [DEV], ...OPTIONS[name], ...more };
  const result = await site.merge(options);
  const values = (part: string) => site.find(part).map((path) => JSON.parse(site.read(path)));
  return { site, options, result, values, folders: (part: string) => site.find(part).map(posix.dirname) };
}

describe.each(Object.keys(projects) as Name[])('the project %s', (name) => {
  it('has nothing that scan objects to in the files that setup wrote', async () => {
    const { site, result } = await setUp(name);
    const written = result.files.map(({ path }) => path);
    const { findings } = await scanProject(site.root);
    expect(findings.filter(({ file }) => written.includes(file))).toEqual([]);
  });

  it('is not changed by a repeat', async () => {
    const { site, options } = await setUp(name);
    const first = site.snapshot();
    expect(await site.merge({ ...options, dryRun: true })).toMatchObject({ diff: '' });
    await site.merge(options);
    expect(site.snapshot()).toEqual(first);
  });
});

it('gives the service to a bundle that calls it', async () => {
  const { site } = await setUp('core-on-author');
  expect(site.read('core/pom.xml')).toMatch(/aem-identity-service<.*<scope>provided</s);
});

it('adds its folder to a filter that lacks it, also after a first run without --force', async () => {
  const { site, result, options } = await setUp('filter', { force: false });
  const line = '<filter root="/apps/shop/config.publish"/>';
  expect(result.manualEdits).toContainEqual(expect.objectContaining({ path: CONFIG_FILTER, snippet: line }));
  await site.merge({ ...options, force: true });
  expect(site.read(CONFIG_FILTER)).toBe(projects.filter[CONFIG_FILTER].replace('</work', `    ${line}\n</work`));
});

it('writes into a nested app folder, and makes no module up', async () => {
  const { site, folders } = await setUp('nested-app');
  expect(folders('MigrationServlet')).toEqual(['site.config/src/main/content/jcr_root/apps/acme/shop/config.publish']);
  expect(site.find('ui.config')).toEqual([]);
});

it("takes the IdP's name from an OIDC handler", async () => {
  expect((await setUp('oidc-name')).result.idpName).toBe('corp');
  expect((await setUp('oidc-name', { idp: 'Corp' })).result.notes).toEqual([expect.stringContaining('knows "corp"')]);
});

it("leaves DispatcherPassError alone, since the client needs no error's body", async () => {
  const vhost = 'dispatcher/src/conf.d/available_vhosts/shop.vhost';
  expect((await setUp('pass-error')).site.read(vhost)).toBe(projects['pass-error'][vhost]);
});

it('sets up one IdP per environment, one after the other', async () => {
  const { site, options, folders } = await setUp('per-environment');
  expect(folders('MembershipMigration')).toEqual([`${SHOP}/config.publish.dev`]);
  expect((await scanProject(site.root)).findings).toMatchObject([
    { code: 'saml-local-sync', file: expect.stringContaining('config.publish.prod') },
  ]);
  await site.merge({ ...options, idp: 'corp-prod' });
  expect(folders('MembershipMigration')).toEqual([`${SHOP}/config.publish.dev`, `${SHOP}/config.publish.prod`]);
  expect((await scanProject(site.root)).findings).toEqual([]);
});

it("uses the SAML handler's own variable, once for all its values", async () => {
  const { site, options, values } = await setUp('saml-variable');
  await site.merge({ ...options, idp: 'https://login.example.test/prod' });
  expect(values('MembershipMigration')).toEqual([
    { idpIdentifier: '$[env:SAML_IDP_ID;default=https://login.example.test/dev]' },
  ]);
});

it('keeps the first account when a second is given', async () => {
  const { result, values } = await setUp('second-account');
  expect(values('MigrationServlet')).toMatchObject([{ allowedAccounts: [DEV, PROD] }]);
  expect(result.accounts).toEqual([DEV, PROD]);
});

it("has no file in its packages that replaces the project's own group-provisioner files", async () => {
  const { site } = await setUp('service-user');
  const pids = Object.keys((await publishConfigurations(site.root)).configurations);
  const packaged = readdirSync(join(packageRoot, 'aem/config/service'));
  expect(pids.filter((pid) => pid.endsWith('~group-provisioner'))).toHaveLength(2);
  expect(pids.filter((pid) => packaged.includes(`${pid}.cfg.json`))).toEqual([]);
});

it('leaves closed endpoints closed', async () => {
  expect((await setUp('switched-off')).values('MigrationServlet')).toMatchObject([{ enabled: false }]);
});

it('writes to ui.config, and says that it passed over the other module', async () => {
  const { result, folders } = await setUp('two-modules');
  expect(folders('MigrationServlet')).toEqual([`${SHOP}/config.publish`]);
  expect(result.notes).toContainEqual(expect.stringContaining('--module classic/ui.config'));
});
