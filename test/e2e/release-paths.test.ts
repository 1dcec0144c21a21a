// Only the paths of 0.1.0 are promised. Later versions promise what docs/public-interface.md calls public.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../../local/paths';
import { succeed } from './programs';
import { buildRelease } from './release';

jest.setTimeout(600_000);

interface Export {
  type: string;
  parameters?: number;
  isAsync?: boolean;
}
type Loaded = { exports?: Record<string, Export>; error?: string };
type Description = { loaded: Record<string, { require: Loaded; import: Loaded }>; missing: string[] };

const folder = mkdtempSync(join(tmpdir(), 'aem-identity-paths-'));
const installed = join(folder, 'node_modules/aem-identity');
let release: string;
let shipped: string[];

beforeAll(async () => {
  release = await buildRelease('0.1.0');
  shipped = listShippedFiles(release);
  const pack = ['pack', '--json', '--ignore-scripts', '--pack-destination', folder];
  const [{ filename }] = JSON.parse(await succeed('npm', pack, { cwd: packageRoot }));
  await succeed('tar', ['-xf', filename], { cwd: folder });
  mkdirSync(join(folder, 'node_modules'));
  renameSync(join(folder, 'package'), installed);
  symlinkSync(join(packageRoot, 'node_modules'), join(installed, 'node_modules'), 'junction');
  cpSync(join(__dirname, 'release-interface/describe-modules.mjs'), join(folder, 'describe-modules.mjs'));
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** What the `files` of a package.json name. A file counts even if it is not built here, as the jars are not. */
function listShippedFiles(root: string): string[] {
  const { files }: { files: string[] } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const listed = files.flatMap((entry) => {
    const [, parent, ending = ''] = /^(.*\/)(?:\*(.*))?$/.exec(entry) ?? [];
    if (!parent) return entry;
    if (!existsSync(join(root, parent))) return [];
    return readdirSync(join(root, parent), { recursive: true, encoding: 'utf8' })
      .map((name) => parent + name.replaceAll('\\', '/'))
      .filter((path) => path.endsWith(ending) && statSync(join(root, path)).isFile());
  });
  return [...listed, 'package.json', 'README.md', 'LICENSE'];
}

async function describePaths(paths: { load?: string[]; find?: string[] }): Promise<Description> {
  writeFileSync(join(folder, 'paths.json'), JSON.stringify({ load: [], find: [], ...paths }));
  return JSON.parse(await succeed(process.execPath, ['describe-modules.mjs', 'paths.json'], { cwd: folder }));
}

function compare(released: Record<string, Export>, { exports, error }: Loaded): string[] {
  if (!exports) return [`fails with ${error}`];
  return Object.entries(released).flatMap(([name, before]) => {
    const now = exports[name];
    if (now?.type !== before.type) return `has no ${before.type} ${name}`;
    if (now.isAsync && !before.isAsync) return `has made ${name} async`;
    return (now.parameters ?? 0) > (before.parameters ?? 0) ? `needs more arguments for ${name}` : [];
  });
}

test('each released module loads by require and import, with and without .js, and has its exports', async () => {
  const built = shipped.filter((path) => path.startsWith('build/'));
  // The aio plugin's commands are the CLI's under another path.
  const asPlugin = (path: string) => path.replace('build/cli/commands/', 'build/aio/aem-identity/');
  const spellings = (path: string) =>
    [...new Set([path, asPlugin(path)])].flatMap((file) => [
      `aem-identity/${file}`,
      `aem-identity/${file.slice(0, -3)}`,
    ]);
  const before = (await describePaths({ load: built.map((path) => join(release, path)) })).loaded;
  const now = (await describePaths({ load: built.flatMap(spellings) })).loaded;

  expect(before[join(release, 'build/lib/failure.js')]!.require.exports).toHaveProperty('isFailure');
  const breaks = built.flatMap((path) =>
    spellings(path).flatMap((spelling) =>
      Object.entries(now[spelling]!).flatMap(([how, loaded]) =>
        compare(before[join(release, path)]!.require.exports!, loaded).map((text) => `${how}('${spelling}') ${text}`),
      ),
    ),
  );
  expect(breaks).toEqual([]);
});

test("the release's other files are found by require and import, scripts also without .js", async () => {
  const others = shipped.filter((path) => !path.startsWith('build/'));
  const find = others.flatMap((path) => [...new Set([path, path.replace(/\.js$/, '')])]);
  const absent = 'aem-identity/docs/never-shipped.md';

  expect(find).toEqual(expect.arrayContaining(['bin/run', 'dist/application/actions/aem-identity/plan.zip']));
  const { missing } = await describePaths({ find: [absent, ...find.map((path) => `aem-identity/${path}`)] });
  expect(missing).toEqual([absent]);
});

test('the package has the changelog', () => {
  expect(readFileSync(join(installed, 'CHANGELOG.md'), 'utf8')).toContain('# Changelog');
});
