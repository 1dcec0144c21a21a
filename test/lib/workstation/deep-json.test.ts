import { isTooDeep } from '../../../lib/platform/text/json';
import { readIdpExport } from '../../../lib/workstation/idp-export/read-idp-export';
import { readList } from '../../../lib/workstation/lists/read-list';
import { parseJsonConfig } from '../../../lib/workstation/scan/config/osgi-formats';
import { readDirectoryFile } from '../../../local/sandbox/directory-file';
import { save } from './lists/list-files';

const DEPTH = 50_000;
const arrays = `${'['.repeat(DEPTH)}${']'.repeat(DEPTH)}`;

describe.each([
  ['arrays', arrays],
  ['objects', `${'{"a":'.repeat(DEPTH)}1${'}'.repeat(DEPTH)}`],
  ['members', `${'{"members":['.repeat(DEPTH)}${']}'.repeat(DEPTH)}`],
])('deeply nested %s', (_name, text) => {
  test.each([
    ['a list', (file: string) => readList(file, 'user')],
    ['an export', readIdpExport],
    ['a directory', readDirectoryFile],
  ])('are refused in %s', async (_reader, read) => {
    await expect(read(save(text))).rejects.toMatchObject({
      kind: 'usage',
      message: expect.stringContaining('more than 100 levels deep'),
    });
  });

  test('are refused in an OSGi configuration', () => {
    expect(() => parseJsonConfig(text)).toThrow('more than 100 levels deep');
  });
});

test('a quote in a comment does not hide the nesting', async () => {
  await expect(readList(save(`{"a": /* " */ ${arrays}}`), 'user')).rejects.toThrow('levels deep');
});

test('brackets in a string or a comment are no nesting', () => {
  expect(isTooDeep(`{"a": "\\"${arrays}"} // ${arrays}`)).toBe(false);
});
