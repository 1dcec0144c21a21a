import { publishConfigurations } from '../../../../lib/workstation/publish/publish-configurations';
import { ARCHETYPE, CONFIG_FILTER, embedding, filterOf, packaging, pomOf, rootPomOf } from './archetype';
import { ALLOW_LIST, CONFIG, MAPPING, Site } from './site';

const inModule = (module: string, path = 'config/org.example.Log.cfg.json') =>
  `${module}/src/main/content/jcr_root/apps/portal/osgiconfig/${path}`;
const profile = (content: string) => `<profiles><profile><id>other</id>${content}</profile></profiles>`;
const ON_PREMISE = {
  'a65/pom.xml': pomOf('portal.a65'),
  [inModule('a65', `config/${MAPPING}~own.cfg.json`)]: '{"idp.name": "saml-idp"}',
};

it.each([
  ['is in no list of modules', {}],
  [
    'is built only in a profile',
    { 'pom.xml': rootPomOf(['all', 'ui.config'], profile('<modules><module>a65</module></modules>')) },
  ],
  [
    'is embedded only in a profile',
    {
      'pom.xml': rootPomOf(['all', 'a65', 'ui.config']),
      'all/pom.xml': pomOf('portal.all', embedding('portal.config') + profile(embedding('portal.a65'))),
    },
  ],
])('neither reads nor writes a module that %s', async (_, poms) => {
  const site = new Site({ ...ARCHETYPE, ...ON_PREMISE, ...poms });
  expect(Object.keys((await publishConfigurations(site.root)).configurations)).toEqual(['org.example.Log']);
  expect((await site.merge()).notes).toEqual([expect.stringContaining('did not read a65')]);
  expect(site.find('~aem-identity-saml-idp')).toEqual([
    expect.stringContaining(CONFIG),
    expect.stringContaining(CONFIG),
  ]);
});

it("counts a module of a profile that Cloud Manager's build activates", async () => {
  const activation = '<activation><property><name>env.CM_BUILD</name></property></activation>';
  const pom = rootPomOf(['all'], profile(`${activation}<modules><module>./ui.config/</module></modules>`));
  const site = new Site({ ...ARCHETYPE, 'pom.xml': pom });
  await site.merge();
  expect(site.find('MigrationServlet')).toEqual([ALLOW_LIST]);
});

it('asks when two modules are alike, and then stays with the answer', async () => {
  const site = new Site({ [inModule('one')]: '{}', [inModule('two')]: '{}' });
  await expect(site.merge()).rejects.toThrow(/one and two .* say with --module/);
  await site.merge({ module: '.\\two\\' });
  await site.merge();
  expect(site.find('MigrationServlet')).toEqual([expect.stringMatching(/^two\//)]);
});

it('reads both of two modules that the build deploys', async () => {
  const site = new Site({ ...ARCHETYPE, ...ON_PREMISE, 'pom.xml': rootPomOf(['a65', 'ui.config']), 'all/pom.xml': '' });
  expect((await site.merge()).notes).toEqual([expect.stringMatching(/^a65.* serves this IdP/)]);
});

it('creates no module that Maven does not build', async () => {
  const site = new Site({ 'pom.xml': rootPomOf(['site']), 'site/pom.xml': pomOf('site') });
  await expect(site.merge({ app: 'portal' })).rejects.toThrow(/ui.config is not a Maven module.*--module/);
  await site.merge({ app: 'portal', module: 'site' });
  expect(site.find('MigrationServlet')).toEqual([expect.stringMatching(/^site\//)]);
});

it("does not take a component's config node for an app", async () => {
  const site = new Site({ ...ARCHETYPE, 'ui.config/jcr_root/apps/maps/components/pin/config/.content.xml': '<a/>' });
  await site.merge();
  expect(site.find('MigrationServlet')).toEqual([ALLOW_LIST]);
});

describe('a filter that lacks the folder', () => {
  const NARROW = { ...ARCHETYPE, [CONFIG_FILTER]: filterOf('/apps/portal/osgiconfig/config') };

  it("gets only setup's files if the folder has others, which stay undeployed", async () => {
    const site = new Site({
      ...NARROW,
      [`${CONFIG}/config.publish/${MAPPING}~own.cfg.json`]: '{"idp.name": "saml-idp"}',
    });
    await site.merge();
    const roots = site.read(CONFIG_FILTER).match(/config\.publish[^"]*/g);
    expect(roots).toEqual(Array(4).fill(expect.stringMatching(/(Servlet|Configuration|saml-idp)\.cfg\.json$/)));
  });

  it('is edited in the POM if it stands there', async () => {
    const filters = '<filters><filter><root>/apps/portal/osgiconfig/config</root></filter></filters>';
    const site = new Site({ ...NARROW, 'ui.config/pom.xml': pomOf('portal.config', packaging(filters)) });
    await site.merge();
    expect(site.read('ui.config/pom.xml')).toMatch(/<root>\/apps\/portal\/osgiconfig\/config.publish<.*<\/filters>/s);
    expect(await site.merge({ dryRun: true })).toMatchObject({ diff: '', manualEdits: [] });
  });

  it.each([
    ['<filter root="/apps/portal"><exclude pattern=".*/config\\.publish(/.*)?"/></filter>', /leave these files out/],
    ['<filter root="/apps/${app}"/>', /build fills in/],
    ['<filter', /malformed/],
  ])('is left to the user if it has %s', async (content, reason) => {
    const filter = `<workspaceFilter>${content}</workspaceFilter>`;
    const site = new Site({ ...ARCHETYPE, [CONFIG_FILTER]: filter });
    expect((await site.merge()).manualEdits).toMatchObject([
      { path: CONFIG_FILTER, reason: expect.stringMatching(reason) },
    ]);
    expect(site.read(CONFIG_FILTER)).toBe(filter);
  });
});
