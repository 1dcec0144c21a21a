import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { scanProject } from '../../../../lib/workstation/scan/scan-project';
import { packageRoot } from '../../../../local/paths';
import { version } from '../../../../package.json';
import { ACCOUNT, ALLOW_LIST, CONFIG, MAPPING, PROTECTION, Site } from './site';

const today = (date: string) => jest.spyOn(Date, 'now').mockReturnValue(Date.parse(date));
afterEach(() => jest.restoreAllMocks());

it.each([false, true])('writes nothing that scan objects to (SAML: %s)', async (saml) => {
  const site = new Site();
  await site.setUp({ saml, allowedIps: ['203.0.113.0/24'] });
  expect(await scanProject(site.root)).toMatchObject({ findings: [], counts: { files: 4, ignored: 0 } });
});

it('opens the endpoints for 90 days, and does not extend that when repeated', async () => {
  const site = new Site();
  today('2030-01-01T23:59:00Z');
  await site.setUp();
  expect(JSON.parse(site.read(ALLOW_LIST))).toEqual({
    allowedAccounts: [ACCOUNT],
    enabled: true,
    expires: '2030-04-01',
  });
  const first = site.snapshot();

  today('2030-04-02');
  const { files, notes } = await site.setUp();
  expect(site.snapshot()).toEqual(first);
  expect(new Set(files.map(({ status }) => status))).toEqual(new Set(['unchanged']));
  expect(notes).toContainEqual(expect.stringContaining('expired on 2030-04-01'));
});

it('takes files whose line endings Git changed for its own', async () => {
  const site = new Site();
  await site.setUp({ expires: 'never' });
  writeFileSync(join(site.root, ALLOW_LIST), site.read(ALLOW_LIST).replaceAll('\n', '\r\n'));
  expect(await site.setUp()).toMatchObject({ expires: 'never' });
});

it('writes nothing when one file is in the way, until forced', async () => {
  const site = new Site({ [ALLOW_LIST]: '{"enabled": false}' });
  const before = site.snapshot();
  await expect(site.setUp()).rejects.toMatchObject({ kind: 'refused', message: expect.stringContaining(ALLOW_LIST) });
  expect(site.snapshot()).toEqual(before);
  expect((await site.setUp({ force: true })).files).toContainEqual({ path: ALLOW_LIST, status: 'replaced' });
});

it('takes back what it wrote when a later write fails', async () => {
  const site = new Site({ [ALLOW_LIST]: '{}', 'aem-identity/notes.txt': 'theirs' });
  const before = site.snapshot();
  const link = join(site.root, 'aem-identity/repository');
  symlinkSync(join(site.root, 'nowhere'), link);
  await expect(site.setUp({ force: true })).rejects.toMatchObject({ code: 'not-writable' });
  rmSync(link);
  expect(site.snapshot()).toEqual(before);
});

it.each(['https://idp.example/saml?a=1&b="2"#/*x*/', '../../up', 'Ünï\\;%<x>', 'x'.repeat(255)])(
  'keeps the IdP name %s as text, and out of file names',
  async (idp) => {
    const site = new Site();
    await site.setUp({ idp });
    const [mapping] = site.find(MAPPING);
    expect(mapping).toMatch(/config\.publish\/[\w.]+~aem-identity-[\da-f]{12}\.cfg\.json$/);
    expect(JSON.parse(site.read(mapping))['idp.name']).toBe(idp);
  },
);

it('keeps the first IdP mapped when a second is set up', async () => {
  const site = new Site();
  await site.setUp({ idp: 'okta' });
  await site.setUp({ idp: 'Okta' });
  expect(
    site
      .find(MAPPING)
      .map((path) => JSON.parse(site.read(path))['idp.name'])
      .sort(),
  ).toEqual(['Okta', 'okta']);
});

it.each([
  [{ idp: '$[secret:key]' }, 'placeholder'],
  [{ idp: 'a\nb' }, 'control character'],
  [{ idp: 'okta ' }, 'space'],
  [{ idp: '' }, 'empty'],
  [{ saml: true, provider: false }, 'writes no login module'],
  [{ module: 'a/../../b' }, 'not a folder inside the project'],
  [{ environments: ['qa'] }, 'not a type of environment'],
  [{ app: '../etc' }, '--app must be'],
  [{ expires: '2099-02-30' }, 'is not a date'],
  [{ expires: '2020-01-01' }, 'has passed'],
  [{ allowedIps: ['10.0.0.0/33'] }, 'not an IP address'],
  [{ allowedIps: ['0.0.0.0/0'] }, 'would allow everyone'],
  [{ accounts: ['0123456789ABCDEF01234567@techacct.adobe.com'] }, 'is a technical account ID'],
  [{ accounts: ['admin:s3cret'] }, /^--account was given credentials(?!.*s3cret)/],
  [{ accounts: [], idp: undefined }, /--idp NAME.* and .*--account EMAIL/],
])('refuses %j', async (options, cause) => {
  const site = new Site();
  await expect(site.setUp(options)).rejects.toMatchObject({ kind: 'usage', message: expect.stringMatching(cause) });
  expect(site.snapshot()).toEqual({});
});

it("lets through the dispatcher exactly the servlet's paths and the CSRF token", async () => {
  const site = new Site();
  await site.setUp();
  const servlet = 'aem/migration/src/main/java/dev/aemidentity/migration/MigrationServlet.java';
  const paths = readFileSync(join(packageRoot, servlet), 'utf8').match(/(?<=sling\.servlet\.paths=)[^"]+/g)!;
  const rules = site.read('aem-identity/dispatcher/filters.any').match(/\{.*/g)!;
  expect(rules.sort()).toEqual(
    [
      '{ /type "allow" /method "GET" /url "/libs/granite/csrf/token.json" }',
      ...paths.map((path) => `{ /type "allow" /method "POST" /url "${path}" }`),
    ].sort(),
  );
});

it('writes a CDN rule only for given addresses, which any YAML version reads as text', async () => {
  const site = new Site();
  await site.setUp();
  expect(site.find('cdn.yaml')).toEqual([]);
  const allowedIps = ['203.0.113.0/24', '2001:0:0:0:0:0:0:1'];
  await site.setUp({ allowedIps });
  expect(parse(site.read('aem-identity/cdn.yaml'), { version: '1.1' }).data.trafficFilters.rules).toMatchObject([
    { action: 'block', when: { allOf: expect.arrayContaining([{ reqProperty: 'clientIp', notIn: allowedIps }]) } },
  ]);
});

it('leaves the project alone when given an output folder, also one inside it', async () => {
  const theirs = `${CONFIG}/config.publish/${PROTECTION}.cfg.json`;
  const site = new Site({ [theirs]: '{"systemPrincipalNames": ["crm"]}' });
  const options = { output: join(site.root, 'preview'), force: false };
  const first = await site.merge(options);
  expect(site.read(theirs)).not.toContain('group-provisioner');
  expect(site.read(`preview/${theirs}`)).toContain(
    '["crm", "sling-distribution", "saml-migration-service", "group-provisioner"]',
  );
  expect((await site.merge(options)).files).toEqual(first.files.map(({ path }) => ({ path, status: 'unchanged' })));
});

it('says which version the POMs need when the project holds an older one', async () => {
  const site = new Site({ 'aem-identity/repository/dev/aemidentity/aem-identity-service-package/0.0.9/old.zip': '' });
  expect((await site.setUp()).notes).toContainEqual(
    expect.stringContaining(`POMs to ${version}, then delete the folders named 0.0.9.`),
  );
  expect((await new Site().setUp()).notes.join()).not.toContain('POMs');
});

it('asks which app is meant when the project has two', async () => {
  const site = new Site({ [`${CONFIG}/config/a.cfg.json`]: '{}', 'x/jcr_root/apps/shop/config/a.cfg.json': '{}' });
  await expect(site.merge()).rejects.toThrow(/portal and shop; say with --app/);
  await site.merge({ app: 'shop' });
  expect(site.find('MigrationServlet')).toEqual([expect.stringMatching(/^x\/jcr_root\/apps\/shop\/config.publish\//)]);
});
