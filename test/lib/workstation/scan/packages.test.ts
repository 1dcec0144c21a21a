import { codesIn, scan } from './project';

const ANN = '7e0d7f8a-5d96-324f-bcc8-40f31bce72b2';
const filter = (...roots: string[]) => ({
  'ui.content/META-INF/vault/filter.xml': `<workspaceFilter>\n${roots.join('\n')}\n</workspaceFilter>`,
});
const node = (path: string, type: string, attributes = '', children = '') => ({
  [`ui.content/jcr_root/home/${path}/.content.xml`]: `<jcr:root\njcr:primaryType="${type}" ${attributes}>${children}</jcr:root>`,
});
const gold = (attributes = '', children = '') =>
  node('groups/shop/x1', 'rep:Group', `rep:authorizableId="gold" ${attributes}`, children);
const ann = (type = 'rep:User') => node('users/shop/ann', type, 'rep:password="s3cret"');
const MERGE_GROUPS = '<filter root="/home/groups/shop" mode="merge"/>';
const codesOf = async (files: Record<string, string>) => (await scan(files)).map(({ code }) => code);

it.each([
  ['<filter root="/home/groups/shop"/>', ['2 package-unlinks-twin']],
  ['<filter root="/home/groups/shop/x1" mode="update"/>', ['2 package-unlinks-twin']],
  ['<filter root="/home/groups/shop" mode="update_properties"/>', ['2 package-unlinks-twin']],
  [MERGE_GROUPS, ['1 provisioned-group']],
  ['<filter root="/home/groups/shop" mode="merge_properties"/>', ['1 provisioned-group']],
  ['<filter root="/home/groups/shop"><exclude pattern=".*/x1(/.*)?"/></filter>', []],
  ['<filter root="/content"/>', []],
])('judges a packaged group under %s', async (root, expected) => {
  expect(await codesIn({ ...filter(root), ...gold() })).toEqual(expected);
});

it('warns of a replaced user and of a stored member, and shows no password', async () => {
  const members = `rep:members="{WeakReference}[${ANN}]"`;
  const findings = await scan({
    ...filter(MERGE_GROUPS, '<filter root="/home/users/shop"/>'),
    ...gold(members),
    ...ann(),
  });
  expect(findings).toMatchObject([
    { code: 'provisioned-group', level: 'note' },
    { code: 'provisioned-membership', level: 'warning', message: 'rep:members adds "ann" to "gold".' },
    { code: 'package-replaces-user', level: 'warning' },
  ]);
  expect(JSON.stringify(findings)).not.toContain('s3cret');
});

it('takes a merged user for a provisioned one, and leaves service users alone', async () => {
  expect(await codesOf({ ...filter('<filter root="/home/users/shop" mode="merge"/>'), ...ann() })).toEqual([
    'provisioned-user',
  ]);
  expect(await codesOf({ ...filter('<filter root="/home/users/shop"/>'), ...ann('rep:SystemUser') })).toEqual([]);
});

it('finds members in the overflow list, and knows a service user from repoinit by its UUID', async () => {
  const list = `<rep:membersList><r0 jcr:primaryType="rep:MemberReferences" rep:members="{WeakReference}[${ANN}]"/></rep:membersList>`;
  const files = { ...filter(MERGE_GROUPS), ...gold('', list) };
  expect(await codesOf(files)).toContain('provisioned-membership');
  expect(await codesOf({ ...files, 'a.repoinit': 'create service user Ann' })).toEqual(['provisioned-group']);
});

it('accepts a replaced group that lists its twin', async () => {
  const twin = node(
    'groups/shop/t',
    'rep:Group',
    'rep:authorizableId="gold;idp" rep:externalId="gold;idp" jcr:uuid="1"',
  );
  expect(
    await codesOf({ ...filter('<filter root="/home/groups/shop"/>'), ...gold('rep:members="[1]"'), ...twin }),
  ).toEqual([]);
});

it("finds a user inside its folder's file, and assumes the default mode without a filter", async () => {
  const folder = node('users/shop', 'rep:AuthorizableFolder', '', '\n<ann_x0040_shop jcr:primaryType="rep:User"/>');
  expect(await scan(folder)).toMatchObject([
    { code: 'package-replaces-user', line: 3, message: expect.stringContaining('"ann@shop"') },
  ]);
});

it.each([
  ['<filter root="/home"/>', 1],
  ['<filter root="/home/groups/g"/>', 1],
  ['<filter root="/home/users/shop"/>', 1],
  ['<filter root="/home/users/aem-identity-revocations"/>', 1],
  ['<filter root="/home/users" mode="update"/>', 0],
  ['<filter root="/home/users/system/shop"/>', 0],
  ['<filter root="/home/users/shop/rep:policy"/>', 0],
  ['<filter root="/home"><include pattern="/home/.*rep:policy"/></filter>', 0],
])('counts %s as %i replaced folders', async (root, count) => {
  expect(await codesIn(filter(root))).toEqual(Array(count).fill('2 package-replaces-folder'));
});

it.each([
  ['install.author', []],
  ['install', ['package-unlinks-twin']],
])('judges a package that is embedded in %s', async (folder, expected) => {
  const poms = {
    'all/pom.xml': `<artifactId>all</artifactId><embedded><artifactId>content</artifactId><target>/apps/shop/${folder}</target></embedded>`,
    'ui.content/pom.xml': '<parent><artifactId>shop</artifactId></parent><artifactId>content</artifactId>',
  };
  expect(await codesOf({ ...poms, ...filter('<filter root="/home/groups/shop"/>'), ...gold() })).toEqual(expected);
});

it('reports malformed XML', async () => {
  expect(await codesOf({ ...filter('<filter'), ...gold('<') })).toEqual(['unparsable-file', 'unparsable-file']);
});
