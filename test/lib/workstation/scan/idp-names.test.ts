import { scan } from './project';

const VARIABLE = '$[env:IDP;default=corp]';
const handler = (folder: string, idpIdentifier: string) => ({
  [`${folder}/com.adobe.granite.auth.saml.SamlAuthenticationHandler~corp.cfg.json`]: JSON.stringify({
    idpIdentifier,
    identitySyncType: 'idp_dynamic_simplified_id',
  }),
});
const migration = (folder: string, idpIdentifier: string, instance = 'a') => ({
  [`${folder}/com.adobe.granite.auth.saml.migration.SamlDynamicGroupMembershipMigration~${instance}.cfg.json`]:
    JSON.stringify({ idpIdentifier }),
});

describe('with one IdP for each environment', () => {
  const handlers = { ...handler('config.publish.dev', 'corp-dev'), ...handler('config.publish.prod', 'corp-prod') };

  it('accepts a migration on one environment alone', async () => {
    expect(await scan({ ...handlers, ...migration('config.publish.dev', 'corp-dev') })).toEqual([]);
  });

  it.each([
    ['.*;corp-dev', ['actool-unlinks-twin']],
    ['.*;corp-(dev|prod)', []],
  ])("checks the AC Tool's pattern %s against the twins of each environment", async (pattern, expected) => {
    const groups = `- global_config:\n    defaultUnmanagedExternalMembersRegex: ${pattern}\n- group_config:\n  - gold:`;
    expect((await scan({ ...handlers, 'groups.yaml': groups })).map(({ code }) => code)).toEqual(expected);
  });

  it('accepts a migration for each IdP on all environments', async () => {
    const both = { ...migration('config.publish', 'corp-dev'), ...migration('config.publish', 'corp-prod', 'b') };
    expect(await scan({ ...handlers, ...both })).toEqual([]);
  });

  it('reports an environment whose only migration names another IdP', async () => {
    expect(await scan({ ...handlers, ...migration('config.publish', 'corp-dev') })).toMatchObject([
      { code: 'idp-name-mismatch', level: 'error', message: expect.stringContaining('(On prod.)') },
    ]);
  });
});

it.each([VARIABLE, '${idp}'])('accepts %s for a handler whose name is a variable', async (name) => {
  expect(await scan({ ...handler('config.publish', VARIABLE), ...migration('config.publish', name) })).toEqual([]);
});

it.each(['corp', '$[env:OTHER;default=corp]', '$[env:IDP;default=other]'])(
  'warns of %s for a handler whose name is a variable',
  async (name) => {
    expect(await scan({ ...handler('config.publish', VARIABLE), ...migration('config.publish', name) })).toMatchObject([
      { code: 'idp-name-mismatch', level: 'warning' },
    ]);
  },
);
