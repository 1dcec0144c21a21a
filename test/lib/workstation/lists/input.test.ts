import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { readGroupMap } from '../../../../lib/workstation/idp-export/read-group-map';
import { readIdpExport } from '../../../../lib/workstation/idp-export/read-idp-export';
import { readInput } from '../../../../lib/workstation/lists/input';
import { collectMixedList, readList } from '../../../../lib/workstation/lists/read-list';
import { readDirectoryFile } from '../../../../local/sandbox/directory-file';
import { failure } from './list-files';

function pipe(content: string | Buffer, traits = {}) {
  const stdin = Object.assign(Readable.from([Buffer.from(content)]), traits);
  jest.spyOn(process, 'stdin', 'get').mockReturnValue(stdin as never);
}

const pathOf = (path: string) => Promise.resolve(path);

afterEach(() => jest.restoreAllMocks());

it.each([
  ['a list', Buffer.from('\ufeffUser ID\r\nmüller\r\n', 'utf16le'), () => readList('-', 'user'), { ids: ['müller'] }],
  ['exclusions', 'User ID,Group ID\nann,gold\n', () => collectMixedList('-'), { ids: ['ann', 'gold'] }],
  ['an export', 'user,group\nann,gold\n', () => readIdpExport('-'), { users: 1, memberships: 1 }],
  ['a map', 'group,idpGroup\ngold,G\n', () => readGroupMap('/dev/stdin'), [{ group: 'gold', idpGroup: 'G' }]],
  ['a directory', '{"users":[{"id":"ann"}]}', () => readDirectoryFile('-'), { users: [{ id: 'ann' }] }],
])('reads %s from standard input', async (_name, content, read, result) => {
  pipe(content);
  expect(await read()).toMatchObject(result);
});

it('refuses standard input for a second flag', async () => {
  pipe('ann\n');
  await readList('-', 'user');
  await expect(readList('-', 'group')).rejects.toMatchObject(failure('list-unreadable', 'only one flag'));
});

it('does not wait for a terminal', async () => {
  pipe('ann\n', { isTTY: true });
  await expect(readList('-', 'user')).rejects.toMatchObject(failure('list-unreadable', 'Standard input is a terminal'));
});

it('never takes an empty pipe for everyone', async () => {
  pipe('');
  await expect(readList('-', 'user')).rejects.toMatchObject(failure('list-empty', 'Standard input names no users'));
});

it('stops reading at the size limit', async () => {
  pipe('ann\nbob\n');
  await expect(readInput('-', pathOf, 4)).rejects.toMatchObject({ code: 'list-too-large' });
});

it('removes its copy', async () => {
  pipe('ann\n');
  expect(existsSync(dirname(await readInput('-', pathOf)))).toBe(false);
});

it.each([
  ['~/ids.txt', join(homedir(), 'ids.txt')],
  ['~$ids.xlsx', '~$ids.xlsx'],
])('takes %s for %s', async (given, path) => {
  expect(await readInput(given, pathOf)).toBe(path);
});
