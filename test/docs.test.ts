import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CATALOGUE } from '../lib/engine/findings/catalogue';
import { packageRoot } from '../local/paths';

const read = (file: string) => readFileSync(join(packageRoot, file), 'utf8');
const pages = readdirSync(join(packageRoot, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const manual = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', ...pages];

it('explains every finding code as the source does, and no other; `npm run docs` writes the table', () => {
  const table = read('docs/troubleshooting.md').split('## Finding codes')[1]!;
  const rows = [...table.matchAll(/^\| `([\w-]+)` +\| (\w+) +\| (\w+) +\| (.+?) +\| (.+?) +\|$/gm)];
  expect(rows.map((row) => row.slice(1).map((cell) => cell.replace(/\\(.)/g, '$1')))).toEqual(
    Object.entries(CATALOGUE).map(([code, { severity, stops, cause, remedy }]) => [
      code,
      severity,
      stops,
      cause,
      remedy,
    ]),
  );
});

it.each(['.env.example', 'docs/settings.md'])('%s has every setting of the manifest', (file) => {
  const settings = [...read('manifest.yml').matchAll(/: \$(\w+)$/gm)].map((match) => match[1]!);
  expect(settings).toContain('AEM_URL');
  expect(settings.filter((name) => !new RegExp(`\\b${name}\\b`).test(read(file)))).toEqual([]);
});

it('lists every page in the README, and links to nothing that is missing', () => {
  expect(pages.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
  const broken = manual.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
      .filter(([, file, anchor]) => !leadsSomewhere(file ? join(dirname(page), file) : page, anchor))
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

it('has a row for every status', () => {
  const statuses = read('lib/engine/run/state.ts').match(/(?<=status: (?:'[\w-]+' \| )*')[\w-]+/g)!;
  expect(statuses).toContain('rolling-back');
  expect(statuses.filter((status) => !read('docs/statuses.md').includes(`\n| \`${status}\``))).toEqual([]);
});

it('calls the installed program through npx in every example', () => {
  expect(manual.filter((page) => /^ *aem-identity /m.test(read(page)))).toEqual([]);
});

function leadsSomewhere(file: string, anchor?: string) {
  if (!existsSync(join(packageRoot, file))) return false;
  const slug = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  return (
    !anchor ||
    read(file)
      .match(/(?<=^#+ ).*/gm)!
      .map(slug)
      .includes(anchor)
  );
}
