import { scanProject } from '../../../../lib/workstation/scan/scan-project';
import { ACCOUNT, CONFIG, MAPPING, OIDC, PROTECTION, Site } from './site';

const SAML = 'com.adobe.granite.auth.saml.SamlAuthenticationHandler';
const OURS = `${MAPPING}~aem-identity-`;
const VARIABLE = '$[env:IDP;default=corp]';
const OTHER = 'other@techacct.adobe.com';

const config = (folder: string, pid: string, values: object) => ({
  [`${CONFIG}/${folder}/${pid}.cfg.json`]: JSON.stringify(values),
});
const oidc = (folder: string, idp: string) => config(folder, `${OIDC}~login`, { idp });
const servlet = (folder: string, values: object) =>
  config(folder, 'dev.aemidentity.migration.MigrationServlet', { enabled: true, expires: '', ...values });

/** One property of the matching files, by run mode folder. */
const valuesOf = (site: Site, part: string, property: string) =>
  Object.fromEntries(site.find(part).map((path) => [path.split('/').at(-2), JSON.parse(site.read(path))[property]]));

describe('the sync handler', () => {
  it('goes only to the environments that use its IdP', async () => {
    const site = new Site({ ...oidc('config.publish', 'test'), ...oidc('config.publish.prod', 'live') });
    expect((await site.merge({ idp: 'test' })).notes).toContainEqual(expect.stringContaining('only for dev, stage'));
    expect((await scanProject(site.root)).findings).toEqual([]);
    await site.merge({ idp: undefined, environments: ['prod'] });
    expect(valuesOf(site, OURS, 'idp.name')).toEqual({
      'config.publish.dev': 'test',
      'config.publish.stage': 'test',
      'config.publish.prod': 'live',
    });
    expect(site.find(PROTECTION)).toHaveLength(3);
    expect((await scanProject(site.root)).findings).toEqual([]);
  });

  it('goes to the other environments when the project maps the IdP on dev alone', async () => {
    const site = new Site(config('config.publish.dev', `${MAPPING}~own`, { 'idp.name': 'corp' }));
    await site.merge({ idp: undefined });
    expect(valuesOf(site, OURS, 'idp.name')).toEqual({ 'config.publish.stage': 'corp', 'config.publish.prod': 'corp' });
    expect(await site.merge({ idp: undefined, dryRun: true })).toMatchObject({ diff: '' });
  });

  it('is not written again for the other environments once it is in config.publish', async () => {
    const site = new Site(oidc('config.publish', 'corp'));
    await site.merge({ idp: 'corp' });
    expect(await site.merge({ idp: 'corp', environments: ['prod'], dryRun: true })).toMatchObject({ diff: '' });
  });

  it.each([undefined, 'corp', 'live', '$[env:IDP]'])("gets the login's variable with --idp %s", async (idp) => {
    const site = new Site(oidc('config.publish', VARIABLE));
    await site.merge({ idp });
    await site.merge({ idp: 'corp' });
    expect(site.find(OURS).map((path) => JSON.parse(site.read(path))['idp.name'])).toEqual([VARIABLE]);
    expect((await scanProject(site.root)).findings).toEqual([]);
  });

  it('keeps the name under which users may have been migrated', async () => {
    const earlier = config('config.publish', `${OURS}corp`, { 'idp.name': 'corp' });
    const site = new Site({ ...oidc('config.publish', VARIABLE), ...earlier });
    expect((await site.merge({ idp: 'corp' })).notes).toContainEqual(expect.stringContaining('kept idp.name'));
    expect(valuesOf(site, OURS, 'idp.name')).toEqual({ 'config.publish': 'corp' });
  });
});

it.each(['dev', 'rde'])(
  'writes only for %s when told to, and asks before it opens another environment',
  async (each) => {
    const site = new Site({ ...oidc('config.publish', 'test'), ...oidc('config.publish.prod', 'live') });
    const { files } = await site.merge({ idp: 'test', environments: [each] });
    const folders = files.filter(({ path }) => path.startsWith(CONFIG)).map(({ path }) => path.split('/').at(-2));
    expect(folders).toEqual(Array(4).fill(`config.publish.${each}`));
    await expect(site.merge({ idp: 'live' })).rejects.toThrow(/give --environment prod/);
  },
);

it('does not switch a SAML handler that other environments share', async () => {
  const site = new Site(config('config.publish', `${SAML}~corp`, { idpIdentifier: 'saml-idp' }));
  await expect(site.merge({ saml: true, environments: ['dev'] })).rejects.toThrow(/also applies on stage, prod/);
});

describe("the IdP's name", () => {
  it.each([
    ['the flag', oidc('config', 'corp'), 'given', 'given'],
    ['the project', oidc('config', 'corp'), undefined, 'corp'],
    ['the setting, if the project has none', config('config', 'a.B', {}), undefined, 'set'],
    ['the setting, if the project has a variable', oidc('config', '$[env:IDP]'), undefined, 'set'],
    [
      'the setting, if the project has two',
      { ...oidc('config.dev', 'a'), ...oidc('config.prod', 'set') },
      undefined,
      'set',
    ],
  ])('comes from %s', async (_, files, idp, idpName) => {
    expect(await new Site(files).merge({ idp, defaultIdp: 'set' })).toMatchObject({ idpName });
  });
});

describe('the allowed accounts', () => {
  it('need not be given again, and keep their comments', async () => {
    const [path] = Object.keys(servlet('config.publish', {}));
    const text = (added: string) => `{"enabled": true, "expires": "", "allowedAccounts": [\n  "ann"${added} // dev\n]}`;
    const site = new Site({ [path]: text('') });
    expect(await site.merge({ accounts: [] })).toMatchObject({ accounts: ['ann'] });
    await site.merge();
    expect(site.read(path)).toBe(text(`, "${ACCOUNT}"`));
  });

  it('stay in a variable', async () => {
    const allowedAccounts = '$[env:ACCOUNTS;type=String[];delimiter=,]';
    const site = new Site(servlet('config.publish', { allowedAccounts }));
    expect((await site.merge()).notes).toEqual([expect.stringContaining(`add ${ACCOUNT} to it in Cloud Manager`)]);
    expect(valuesOf(site, 'Servlet', 'allowedAccounts')).toEqual({ 'config.publish': allowedAccounts });
  });

  it('stay separate for each environment, and no other environment is opened', async () => {
    const site = new Site({
      ...servlet('config.publish.dev', { allowedAccounts: [ACCOUNT] }),
      ...servlet('config.publish.prod', { allowedAccounts: [], enabled: false }),
    });
    expect((await site.merge()).notes).toContainEqual(expect.stringContaining('stay closed on stage'));
    await expect(site.merge({ accounts: [OTHER] })).rejects.toThrow(/say with --environment/);
    await site.merge({ accounts: [OTHER], environments: ['prod'] });
    expect(valuesOf(site, 'Servlet', 'allowedAccounts')).toEqual({
      'config.publish.dev': [ACCOUNT],
      'config.publish.prod': [OTHER],
    });
    expect(valuesOf(site, 'Servlet', 'enabled')).toMatchObject({ 'config.publish.prod': false });
  });
});
