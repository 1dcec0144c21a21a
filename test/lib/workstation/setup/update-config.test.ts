import { parse } from 'jsonc-parser';
import { ACCOUNT, ALLOW_LIST, CONFIG, MAPPING, Site } from './site';

const NAME = 'aem-identity-saml-idp';
const MODULE = `${CONFIG}/config.publish/${MAPPING}~${NAME}.cfg.json`;
const HANDLER = MODULE.replace('ExternalLoginModuleFactory', 'DefaultSyncHandler');
const DEPTH = 'user.membershipNestingDepth';
const DYNAMIC = { 'handler.name': NAME, 'user.dynamicMembership': true, 'group.dynamicGroups': true };
const LINKED = { 'idp.name': 'saml-idp', 'sync.handlerName': NAME };
const OPEN = { allowedAccounts: [ACCOUNT], enabled: true, expires: '2099-01-01' };

const siteWith = (files: Record<string, object>) =>
  new Site(Object.fromEntries(Object.entries(files).map(([path, values]) => [path, JSON.stringify(values, null, 2)])));
const notesOn = (path: string, { notes }: { notes: string[] }) =>
  notes.filter((note) => note.startsWith(`In ${path}, `)).map((note) => note.slice(`In ${path}, setup `.length));

it("keeps the customer's properties in an upgrade, and a repeat changes nothing", async () => {
  const handler = { ...DYNAMIC, 'user.propertyMapping': ['profile/email=mail'], 'user.autoMembership': ['readers'] };
  const module = { ...LINKED, 'jaas.ranking': 150 };
  const site = siteWith({ [HANDLER]: handler, [MODULE]: module });
  expect(notesOn(HANDLER, await site.merge())).toEqual([`set ${DEPTH} to 1.`]);
  expect(parse(site.read(HANDLER))).toEqual({ ...handler, [DEPTH]: 1 });
  expect(parse(site.read(MODULE))).toEqual(module);
  expect(notesOn(HANDLER, await site.merge({ force: false }))).toEqual([]);
});

it.each([
  [DEPTH, 3, 3, []],
  [`${DEPTH}:Integer`, '2', '2', []],
  [DEPTH, '$[env:DEPTH]', '$[env:DEPTH]', [expect.stringContaining('Check that it is at least 1')]],
  [`${DEPTH}:Integer`, 0, 1, [`changed ${DEPTH} from 0 to 1.`]],
  [DEPTH, -1, 1, [`changed ${DEPTH} from -1 to 1.`]],
])('makes %s of %j into %j', async (key, before, after, notes) => {
  const site = siteWith({ [HANDLER]: { ...DYNAMIC, [key]: before } });
  expect(notesOn(HANDLER, await site.merge())).toEqual(notes);
  expect(parse(site.read(HANDLER))).toEqual({ ...DYNAMIC, [key]: after });
});

it('sets what the migration needs, and names each value that it changes', async () => {
  const site = siteWith({
    [HANDLER]: { ...DYNAMIC, 'handler.name': 'ours', 'user.dynamicMembership': false, [DEPTH]: 1 },
    [MODULE]: { ...LINKED, 'sync.handlerName': 'ours' },
    [ALLOW_LIST]: { ...OPEN, allowedAccounts: ['ann'] },
  });
  const result = await site.merge();
  expect([HANDLER, MODULE, ALLOW_LIST].flatMap((path) => notesOn(path, result))).toEqual([
    `changed handler.name from "ours" to "${NAME}".`,
    'changed user.dynamicMembership from false to true.',
    `changed sync.handlerName from "ours" to "${NAME}".`,
    `changed allowedAccounts from ["ann"] to ["ann","${ACCOUNT}"].`,
  ]);
  expect([HANDLER, ALLOW_LIST].map((path) => parse(site.read(path)))).toEqual([
    { ...DYNAMIC, [DEPTH]: 1 },
    { ...OPEN, allowedAccounts: ['ann', ACCOUNT] },
  ]);
});

it.each([{ enabled: false }, { enabled: 'false' }, { enabled: '$[env:OPEN]', expires: '$[env:LAST_DAY]' }])(
  'keeps %j, and says so',
  async (edit) => {
    const site = siteWith({ [ALLOW_LIST]: { ...OPEN, ...edit } });
    expect((await site.merge()).notes).toEqual([expect.stringContaining(`kept enabled as ${edit.enabled}.`)]);
    expect(parse(site.read(ALLOW_LIST))).toEqual({ ...OPEN, ...edit });
  },
);

it("keeps the customer's own realm until --no-provider", async () => {
  const site = siteWith({ [MODULE]: { ...LINKED, 'jaas.realmName': 'intranet' } });
  expect((await site.merge({ provider: true })).notes).toEqual([expect.stringContaining('your JAAS realm "intranet"')]);
  expect(notesOn(MODULE, await site.merge({ provider: false }))).toEqual([
    'changed jaas.realmName from "intranet" to "aem-identity-unused".',
  ]);
});

// «» mark what setup removes.
it.each([
  '{\r\n  // why«\r\n  REALM,»\r\n  // who\r\n  NAMES\r\n}',
  '{\n  NAMES«,» // why«\n  REALM»\n}',
  '{\n  NAMES«,» // why\n  «REALM» }',
  '{«REALM,» NAMES, «REALM,»}',
])('removes the unused realm from %j, and keeps the comments', async (form) => {
  const marked = form
    .replaceAll('REALM', '"jaas.realmName": "aem-identity-unused"')
    .replace('NAMES', JSON.stringify(LINKED).slice(1, -1));
  const site = new Site({ [MODULE]: marked.replace(/[«»]/g, '') });
  expect(notesOn(MODULE, await site.merge({ provider: true }))).toEqual([
    'removed jaas.realmName, which was "aem-identity-unused".',
  ]);
  expect(site.read(MODULE)).toBe(marked.replace(/«[^»]*»/g, ''));
});

it("shows the project's values in a preview that had others", async () => {
  const own = { [ALLOW_LIST]: { ...OPEN, enabled: false }, [HANDLER]: { ...DYNAMIC, [DEPTH]: 3 } };
  const preview = new Site();
  await preview.setUp();
  await siteWith(own).merge({ output: preview.root });
  expect(Object.keys(own).map((path) => parse(preview.read(path)))).toEqual(Object.values(own));
});

it('does not replace a file whose values it cannot read', async () => {
  const site = new Site({ [ALLOW_LIST]: '{"enabled": false' });
  const before = site.snapshot();
  await expect(site.merge()).rejects.toMatchObject({ kind: 'usage', code: 'unparsable-file' });
  expect(site.snapshot()).toEqual(before);
});
