import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkDirectory, readDirectoryFile } from '../../../local/sandbox/directory-file';

const folder = mkdtempSync(join(tmpdir(), 'directory-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content: string | Buffer) {
  writeFileSync(join(folder, 'directory.json'), content);
  return readDirectoryFile(join(folder, 'directory.json'));
}

test.each(['utf8', 'utf16le'] as const)('a file in %s with a BOM and CRLF reads like a clean one', async (encoding) => {
  const bytes = Buffer.from('\ufeff{\r\n"users": [{ "id": "müller" }]\r\n}\r\n', encoding);
  expect(await read(bytes)).toEqual({ users: [{ id: 'müller' }] });
});

test('broken JSON is located without being quoted', async () => {
  const failure = await read('{ "users": [\n{ "id": "ann", "password": "hunter2" "x" }] }').catch((error) => error);
  expect(failure).toMatchObject({ kind: 'usage', message: expect.stringContaining('not valid JSON at line 2') });
  expect(failure.message).not.toContain('hunter2');
});

test('a missing file is wrong usage', async () => {
  await expect(readDirectoryFile(join(folder, 'none.json'))).rejects.toMatchObject({ code: 'unreadable-file' });
});

test('the fields that only a dump has are dropped', () => {
  const users = [{ id: 'ann', path: '/home/users/a/b', principals: ['ann'], readable: [] }];
  expect(checkDirectory({ users })).toEqual({ users: [{ id: 'ann' }] });
});

test.each([
  [[], 'the directory must be a JSON object'],
  [{ users: [{}] }, 'users[0].id is missing'],
  [{ users: [{ id: 'ann', member: [] }] }, 'users[0].member is not a known name'],
  [{ users: [{ id: 'ann', lastSynced: 'yesterday' }] }, 'users[0].lastSynced must be a time such as'],
  [{ users: [{ id: 'Ann' }], groups: [{ id: 'ann' }] }, '"ann" appears twice'],
  [{ users: [{ id: 'job', system: true, password: 'x' }] }, 'The system user "job"'],
  [{ groups: [{ id: 'g', closedReads: ['/etc/a'] }] }, 'must be a path below /content'],
  [{ groups: [{ id: 'g', reads: ['/content/a'], closedReads: ['/content/a'] }] }, 'in both reads and closedReads'],
])('%j is refused', (directory, message) => {
  expect(() => checkDirectory(directory)).toThrow(message);
});

test.each(['content/a', '/content/a/', '/content/../home', '/home/users', '/var', '/content/a[2]', '/jcr:system'])(
  '%s is no path for reads',
  (path) => {
    expect(() => checkDirectory({ groups: [{ id: 'g', reads: [path] }] })).toThrow('groups[0].reads[0] must be a path');
  },
);
