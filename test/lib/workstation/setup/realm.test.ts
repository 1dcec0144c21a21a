import { join } from 'node:path';
import { scanProject } from '../../../../lib/workstation/scan/scan-project';
import { CONFIG, MAPPING, OIDC, Site } from './site';

const UNUSED = 'aem-identity-unused';
const LDAP = 'org.apache.jackrabbit.oak.security.authentication.ldap.impl.LdapIdentityProvider';
const SAML = 'com.adobe.granite.auth.saml.SamlAuthenticationHandler';
const MODULE = `${CONFIG}/config.publish/${MAPPING}~aem-identity-saml-idp.cfg.json`;
const HANDLER = MODULE.replace('ExternalLoginModuleFactory', 'DefaultSyncHandler');
const JAVA = { 'core/src/main/java/Corp.java': 'class Corp implements ExternalIdentityProvider {}' };
const APP = { app: 'portal' };

const config = (pid: string, values: object, folder = 'config.publish') => ({
  [`${CONFIG}/${folder}/${pid}~corp.cfg.json`]: JSON.stringify(values),
});
const realmOf = (site: Site) => JSON.parse(site.read(MODULE))['jaas.realmName'];

/** As version 0.1.0 wrote them. */
const RELEASED = {
  [MODULE]: '{"idp.name": "saml-idp", "sync.handlerName": "aem-identity-saml-idp"}',
  [HANDLER]: '{"handler.name": "aem-identity-saml-idp", "user.dynamicMembership": true, "group.dynamicGroups": true}',
};

it.each([
  ['an OIDC handler', config(OIDC, { idp: 'saml-idp' }), /since .*OidcAuthenticationHandler.* logs users in/],
  ['LDAP', config(LDAP, { 'provider.name': 'saml-idp' }, 'config.prod'), /since .*Ldap.* logs users in/],
  ['a provider named by a variable', config(OIDC, { idp: '$[env:IDP]' }), /cannot read the name .*--no-provider/],
  ['a Java provider', JAVA, /cannot read the name of the provider in core.*Corp\.java.*--no-provider/],
])('keeps the default realm for %s', async (_, files, note) => {
  const site = new Site(files);
  expect((await site.merge(APP)).notes).toContainEqual(expect.stringMatching(note));
  expect(realmOf(site)).toBeUndefined();
  expect((await scanProject(site.root)).findings).toEqual([]);
});

it.each([
  ['no provider', {}],
  ['a provider of another name', config(OIDC, { idp: 'corp' })],
  ['a provider on author', config(OIDC, { idp: 'saml-idp' }, 'config.author')],
  ['a provider in tests', { 'core/src/test/java/Fake.java': 'class Fake implements ExternalIdentityProvider {}' }],
  ['a SAML handler', config(SAML, { idpIdentifier: 'saml-idp' })],
])('takes the unused realm for %s', async (_, files) => {
  const site = new Site(files);
  await site.merge(APP);
  expect(realmOf(site)).toBe(UNUSED);
});

it('says what it chose without a project', async () => {
  const site = new Site();
  expect((await site.setUp()).notes).toContainEqual(
    expect.stringMatching(/aem-identity-unused.*no project.*--provider/),
  );
  expect(realmOf(site)).toBe(UNUSED);
});

it.each([
  [true, {}, undefined],
  [false, JAVA, UNUSED],
])('remembers provider: %s when repeated without it', async (provider, files, realm) => {
  const site = new Site(files);
  await site.merge({ ...APP, provider });
  await site.merge({ force: false });
  expect(realmOf(site)).toBe(realm);
});

it('obeys --no-provider against the project, and says that logins will fail', async () => {
  const site = new Site(config(OIDC, { idp: 'saml-idp' }));
  expect((await site.merge({ provider: false })).notes).toEqual([expect.stringContaining('nobody can log in')]);
  expect((await scanProject(site.root)).findings).toMatchObject([{ code: 'provider-in-unused-realm' }]);
});

it('leaves the unused realm once the project has a provider', async () => {
  const site = new Site({ ...config(OIDC, { idp: 'saml-idp' }), [MODULE]: `{"jaas.realmName": "${UNUSED}"}` });
  await site.merge();
  expect(realmOf(site)).toBeUndefined();
});

describe('a login module in the default realm', () => {
  it('gets its depth, and moves only with --no-provider', async () => {
    const site = new Site(RELEASED);
    expect((await site.merge()).notes).toEqual([
      expect.stringMatching(/as it was before.*--no-provider/),
      expect.stringContaining('set user.membershipNestingDepth to 1'),
    ]);
    expect(realmOf(site)).toBeUndefined();
    expect(JSON.parse(site.read(HANDLER))['user.membershipNestingDepth']).toBe(1);
    await site.merge({ provider: false });
    expect(realmOf(site)).toBe(UNUSED);
  });

  it('stays there in a preview, and in an output folder without a project', async () => {
    const [preview, output] = [new Site(), new Site(RELEASED)];
    await new Site(RELEASED).merge({ output: preview.root });
    await output.setUp({ force: true });
    expect([realmOf(preview), realmOf(output)]).toEqual([undefined, undefined]);
  });

  it('is kept up to date beside a SAML handler that came later', async () => {
    const saml = config(SAML, { idpIdentifier: 'saml-idp', identitySyncType: 'idp_dynamic_simplified_id' });
    const site = new Site({ ...RELEASED, ...saml });
    expect((await site.merge()).notes).toContainEqual(expect.stringContaining('serves this IdP too'));
    expect((await scanProject(site.root)).findings).toMatchObject([{ code: 'login-module-without-provider' }]);
  });

  it('gets a note from scan, whose remedy ends it', async () => {
    const site = new Site(RELEASED);
    await site.merge();
    expect((await scanProject(site.root)).findings).toMatchObject([
      { level: 'note', file: MODULE, replacement: expect.stringContaining('setup again with --no-provider --force') },
    ]);
    await site.merge({ provider: false });
    expect((await scanProject(site.root)).findings).toEqual([]);
  });
});

describe('an old preview', () => {
  it.each([
    [false, UNUSED],
    [true, undefined],
  ])("gives way to the project's login module (provider: %s)", async (provider, realm) => {
    const [project, preview] = [new Site(), new Site()];
    await project.setUp({ provider });
    await preview.setUp({ provider: !provider });
    await project.merge({ output: preview.root });
    expect(realmOf(preview)).toBe(realm);
  });

  it('does not switch off a provider that it never saw', async () => {
    const preview = new Site();
    await preview.setUp();
    await new Site(JAVA).merge({ ...APP, output: preview.root });
    expect(realmOf(preview)).toBeUndefined();
  });

  it('is not taken for the project when it lies inside it', async () => {
    const site = new Site({ ...JAVA, [`${CONFIG}/config/a.cfg.json`]: '{}' });
    await site.setUp({ output: join(site.root, 'aem-identity-setup') });
    expect((await site.merge()).notes).toContainEqual(expect.stringMatching(/^aem-identity-setup is the output/));
    expect(realmOf(site)).toBeUndefined();
  });
});
