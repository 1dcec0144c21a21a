import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { applyPatch, parsePatch } from 'diff';
import iconv from 'iconv-lite';
import { describeResult } from '../../../../lib/workstation/setup/report';
import { version } from '../../../../package.json';
import { ALL_FILTER, ARCHETYPE, DISPATCHER, embedding, FARM, filterOf, pomOf, rootPomOf } from './archetype';
import { CONFIG, Site } from './site';

const FILTERS = `${DISPATCHER}/filters/filters.any`;
const HEADERS = `${DISPATCHER}/clientheaders/clientheaders.any`;
const SERVICE = 'aem-identity-service-package';
const MAVEN = ['pom.xml', 'all/pom.xml', ALL_FILTER];
const EDITED = [...MAVEN, FILTERS, `${DISPATCHER}/cache/rules.any`, '.gitignore'];

const siteWith = (files: Record<string, string | Buffer> = {}) => new Site({ ...ARCHETYPE, ...files });
const changedIn = (site: Site) => Object.keys(ARCHETYPE).filter((path) => site.read(path) !== ARCHETYPE[path]);
const pathsOf = (edits: { path: string }[]) => [...new Set(edits.map(({ path }) => path))];

it('makes every edit that an archetype project needs, and names the next step', async () => {
  const site = siteWith();
  const { manualEdits, next } = await site.merge();
  expect(manualEdits).toEqual([]);
  expect(next).toMatch(/^Run `npx aem-identity scan .*doctor --idp saml-idp`/);
  expect(changedIn(site).sort()).toEqual(EDITED.toSorted());
  expect(site.read(ALL_FILTER)).toBe(filterOf('/apps/portal-packages', '/apps/portal-vendor-packages'));
  expect(site.read('.gitignore')).toMatch(/^\*\.jar\n\*\.zip\n\n#.*\n(!.*\n)+$/);
  expect(site.read(FILTERS)).toBe(`${ARCHETYPE[FILTERS]}\n\n${site.read('aem-identity/dispatcher/filters.any')}`);
  expect(site.read('all/pom.xml')).toContain(`</embedded> <!-- ours -->
            <embedded>
              <groupId>dev.aemidentity</groupId>
              <artifactId>aem-identity-service-package</artifactId>
              <target>/apps/portal-vendor-packages/container/install</target>
            </embedded>
`);
  expect(site.read('pom.xml')).toContain(`</modules>
  <repositories>
    <repository>
      <id>aem-identity</id>
      <url>file:\${maven.multiModuleProjectDirectory}/aem-identity/repository</url>
    </repository>
  </repositories>
</project>`);
});

it.each<[string, (text: string) => Buffer]>([
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['tabs', (text) => Buffer.from(text.replace(/^ +/gm, (spaces) => '\t'.repeat(spaces.length / 2)))],
  ['four spaces', (text) => Buffer.from(text.replace(/^ +/gm, '$&$&'))],
  ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['Windows-1252', (text) => iconv.encode(text, 'Windows-1252')],
])('keeps %s, and a repeat changes nothing', async (_, save) => {
  const paths = EDITED.filter((path) => path !== FILTERS);
  const [plain, site] = [siteWith(), siteWith(Object.fromEntries(paths.map((path) => [path, save(ARCHETYPE[path])])))];
  await Promise.all([plain.merge(), site.merge()]);
  await site.merge();
  for (const path of paths) expect(readFileSync(join(site.root, path))).toEqual(save(plain.read(path)));
});

it.each([
  ['without --force', () => ({ force: false }), /--force/],
  ['with --output', () => ({ output: new Site().root }), /--output/],
])('lists the edits and makes none %s', async (_, options, remedy) => {
  const site = siteWith();
  const result = await site.merge(options());
  expect(changedIn(site)).toEqual([]);
  expect(pathsOf(result.manualEdits)).toEqual(EDITED);
  expect(result.next).toMatch(remedy);
  expect(describeResult(result).join('\n')).toMatch(/Left to you: pom.xml\n.*<repositories>\.\n +<repository>/);
});

it('takes every edit back when a write fails', async () => {
  const site = siteWith();
  rmSync(join(site.root, '.gitignore'));
  const before = site.snapshot();
  const fs = jest.requireActual<typeof import('node:fs')>('node:fs');
  const { renameSync } = fs;
  const spy = jest.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (String(to).endsWith('.gitignore')) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
    renameSync(from, to);
  });
  await expect(site.merge()).rejects.toMatchObject({ code: 'not-writable' });
  spy.mockRestore();
  expect(site.snapshot()).toEqual(before);
});

describe('a dry run', () => {
  it('writes nothing, and its diff is what --force does', async () => {
    const site = siteWith({ 'pom.xml': ARCHETYPE['pom.xml'].replaceAll('\n', '\r\n').replaceAll('  ', '\t') });
    const before = site.snapshot();
    const result = await site.merge({ force: false, dryRun: true });
    expect(site.snapshot()).toEqual(before);
    expect(describeResult(result).join('\n')).toContain(result.diff);

    expect((await site.merge()).files).toEqual(result.files);
    const patched = parsePatch(result.diff!).map((patch) => {
      const path = patch.newFileName!.slice('b/'.length);
      return [path, applyPatch(before[path] ?? '', patch)] as const;
    });
    expect(patched.map(([path]) => path)).toEqual(expect.arrayContaining(EDITED));
    expect(patched).toEqual(patched.map(([path]) => [path, site.read(path)]));
  });

  it('shows no password and no control character', async () => {
    const handler = `${CONFIG}/config.publish/com.adobe.granite.auth.saml.SamlAuthenticationHandler~a.cfg.json`;
    const site = siteWith({
      [handler]: '{"idpIdentifier": "saml-idp", "keyStorePassword": "a\\"s3cret"}',
      'pom.xml': rootPomOf(['all', 'ui.config'], '<properties><vault.password>s3cret</vault.password></properties>\n'),
      '.gitignore': '\u001b[2J\n',
    });
    const output = describeResult(await site.merge({ saml: true, dryRun: true })).join('\n');
    expect(output).toContain('"keyStorePassword": "(hidden)"');
    expect(output).toContain('<vault.password>(hidden)<');
    expect(output).not.toContain('s3cret');
    expect(output).not.toContain('\u001b');
  });
});

describe('the POMs', () => {
  async function upgrade(from: string, properties = '') {
    const first = siteWith();
    await first.merge();
    const current = first.read('all/pom.xml');
    const old = current.replaceAll(`>${version}<`, `>${from}<`);
    const site = siteWith({ 'all/pom.xml': old, 'pom.xml': rootPomOf(['all', 'ui.config'], properties) });
    return { current, old, manualEdits: (await site.merge()).manualEdits, now: site.read('all/pom.xml') };
  }

  it('get the new version in an upgrade', async () => {
    const { current, now } = await upgrade('0.1.0');
    expect(now).toBe(current);
  });

  it.each([
    [version, []],
    ['0.1.0', MAVEN],
  ])('keep a version that a property sets to %s', async (value, left) => {
    const { old, now, manualEdits } = await upgrade(
      '${identity}',
      `<properties><identity>${value}</identity></properties>`,
    );
    expect(now).toBe(old);
    expect(pathsOf(manualEdits)).toEqual(left);
  });

  it('get the packages although a profile that Cloud Manager does not use has them', async () => {
    const dependency = `<dependency><groupId>dev.aemidentity</groupId><artifactId>${SERVICE}</artifactId><version>${version}</version></dependency>`;
    const profile = (content: string) => `<profiles><profile><id>local</id>${content}</profile></profiles>`;
    const site = siteWith({
      'pom.xml': rootPomOf(
        ['all', 'ui.config'],
        profile('<repositories><repository><id>aem-identity</id></repository></repositories>'),
      ),
      'all/pom.xml': pomOf(
        'all',
        embedding('portal.config') + profile(`<dependencies>${dependency}</dependencies>${embedding(SERVICE)}`),
      ),
    });
    expect((await site.merge()).manualEdits).toEqual([]);
    const outsideProfiles = (path: string) => site.read(path).replace(/<profiles>[^]*<\/profiles>/, '');
    expect(outsideProfiles('pom.xml')).toContain('<id>aem-identity</id>');
    expect(outsideProfiles('all/pom.xml').split(SERVICE)).toHaveLength(3);
  });

  const inExecution = embedding('portal.config').replace(
    /<configuration>[^]*<\/configuration>/,
    '<configuration/><executions><execution>$&</execution></executions>',
  );
  const active = '<id>cloud</id><activation><activeByDefault>true</activeByDefault></activation>';
  it.each([
    [{ 'all/pom.xml': '<project>' }, /all\/pom.xml is not well-formed/],
    [
      {
        'all/pom.xml': pomOf(
          'all',
          `${embedding('portal.config')}<profiles><profile>${active}${embedding('x')}</profile></profiles>`,
        ),
      },
      /profile "cloud"/,
    ],
    [{ 'all/pom.xml': pomOf('all', inExecution) }, /<execution>/],
    [{ [ALL_FILTER]: '<workspaceFilter>' }, /malformed/],
  ])('are all left to the user if one edit is unsafe (%#)', async (files, reason) => {
    const site = siteWith(files);
    const before = MAVEN.map((path) => site.read(path));
    const { manualEdits, next } = await site.merge();
    expect(MAVEN.map((path) => site.read(path))).toEqual(before);
    expect(pathsOf(manualEdits)).toEqual(MAVEN);
    expect(manualEdits.map((edit) => edit.reason).join()).toMatch(reason);
    expect(next).toMatch(/^Make the edits/);
  });
});

describe('the dispatcher', () => {
  it('gets the rules in the file that each farm includes last, and only the headers that it lacks', async () => {
    const shop = ARCHETYPE[FARM].replace('filters.any"', 'filters.any" $include "../filters/shop.any"');
    const site = siteWith({
      [`${DISPATCHER}/enabled_farms/shop.farm`]: '../available_farms/shop.farm',
      [`${DISPATCHER}/available_farms/shop.farm`]: shop,
      [`${DISPATCHER}/filters/shop.any`]: '/0200 { /type "deny" /url "/bin/*" }\n',
      [HEADERS]: '"authorization"\n"Cookie"\n# "CSRF-Token"\n',
    });
    await site.merge();
    expect(site.read(`${DISPATCHER}/filters/shop.any`)).toContain('/aem-identity-step1');
    expect(site.read(HEADERS).match(/^".*/gm)!.slice(2)).toEqual([
      '"CSRF-Token"',
      '"content-type"',
      '"content-length"',
    ]);
    expect(await site.merge({ dryRun: true })).toMatchObject({ diff: '', manualEdits: [] });
  });

  it('keeps a rule that was pasted and changed, and gets the missing ones', async () => {
    const rule = '/aem-identity-step1 { /type "deny" /url "/bin/migration/step1" }';
    const site = siteWith({ [FILTERS]: rule });
    await site.merge();
    expect(site.read(FILTERS).match(/.*step[12] .*/g)).toEqual([rule, expect.stringContaining('step2')]);
  });

  it("is left to the user if a farm includes only Adobe's own file", async () => {
    const defaults = `${DISPATCHER}/filters/default_filters.any`;
    const site = siteWith({ [FARM]: ARCHETYPE[FARM].replace('/filters.any', '/default_filters.any'), [defaults]: '' });
    expect(pathsOf((await site.merge()).manualEdits)).toEqual([FARM, `${DISPATCHER}/cache/rules.any`]);
    expect(site.read(defaults)).toBe('');
  });

  it('is not edited through a link that leaves the project', async () => {
    const [site, outside] = [siteWith(), new Site({ 'shared.any': '' })];
    rmSync(join(site.root, FILTERS));
    symlinkSync(join(outside.root, 'shared.any'), join(site.root, FILTERS));
    expect((await site.merge()).manualEdits[0]).toMatchObject({
      reason: expect.stringContaining('outside the project'),
    });
    expect(outside.read('shared.any')).toBe('');
  });
});
