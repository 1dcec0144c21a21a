import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readExclusions, readIds } from '../../cli/list-files';

const folder = mkdtempSync(join(tmpdir(), 'lists-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(text: string): string {
  writeFileSync(join(folder, 'list'), text);
  return join(folder, 'list');
}

const quiet = () => {};

test.each([
  ["a wiki's table", 'Leavers\n||User ID||Name||\n|kim|Kim Park|\n|lee|Lee Moss|\n', ['kim', 'lee']],
  ["a wiki's table whose IDs come second", '||Name||Login||\n|Kim Park|kim|\n| |lee|\n', ['kim', 'lee']],
  ['empty cells between bars', 'a|b|User ID|c|d\n||kim||\n', ['kim']],
  ['a Markdown table', '| User ID | Name |\n|:--|---:|\n| kim | Kim Park |\n', ['kim']],
  ["PowerShell's table", '\r\nId\r\n--\r\nkim\r\n\r\n', ['kim']],
  ['text formulas', 'Name,User ID\nKim,="007"\n', ['007']],
  ['comments under a header', 'User ID,Name\n# sales, north, south\nkim,Kim\n# lee,Lee\n#7,Seven\n', ['kim', '#7']],
  ['a first column of numbers', 'Ticket,User ID\n# 12,kim\n# closed\n', ['kim']],
  [
    'our own report',
    'type,id,outcome\nuser,#REF!,planned\nuser,1E+11,planned\nuser,"\'=""a""",planned\n',
    ['#REF!', '1E+11', '="a"'],
  ],
])('reads the users in %s', async (_name, text, ids) => {
  expect([...(await readIds(saved(text), 'user', quiet))]).toEqual(ids);
});

test.each([
  ['users with a reason', 'Login,Reason\nkim,on leave\n', ['kim']],
  ['groups with a reason', 'Group,Reason\nsales,not yet\n', ['sales']],
  ['one column of users', 'Login\nkim\n', ['kim']],
  ['one column of groups', 'Group ID\nsales\n', ['sales']],
  ['a column of each', 'User ID,Group ID\nkim,sales\nlee,\n', ['kim', 'lee', 'sales']],
  ['a type on each row', 'type,id,outcome\ngroup,sales,planned\nuser,kim,planned\n', ['sales', 'kim']],
  ['a reason for each', 'Login,Reason\nann,board member\nbob,on leave\n', ['ann', 'bob']],
  ['mistakes that the plan will name', 'ann # CEO, keep local\nbob,\n', ['ann # CEO, keep local', 'bob,']],
  ['both types in JSON', '["kim", {"id": "sales", "type": "group"}]', ['kim', 'sales']],
  ['no header', 'kim\nsales\n', ['kim', 'sales']],
])('reads exclusions with %s', async (_name, text, ids) => {
  expect(await readExclusions(saved(text), quiet)).toEqual(ids);
});

test.each([
  ['', 'list-empty'],
  ['User ID\n# nobody yet\n', 'list-empty'],
  ['kim,on leave\nlee,board\n', 'list-ambiguous'],
])('refuses the exclusions %j', async (text, code) => {
  await expect(readExclusions(saved(text), quiet)).rejects.toMatchObject({ code });
});

test('names each column that exclusions are read from', async () => {
  const notes: string[] = [];
  await readExclusions(saved('Login,Group\nkim,sales\n'), (note) => notes.push(note));
  expect(notes).toEqual([expect.stringContaining('"Login"'), expect.stringContaining('"Group"')]);
});
