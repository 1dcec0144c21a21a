import { failure, idsOf, read } from './list-files';

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

it.each([
  ["a wiki's table", '||User ID||Name||\n|ann|Ann Lee|\n|bob|Bob Ray|\n'],
  ['one column from PowerShell', utf16('\r\nUserId\r\n------\r\nann\r\nbob\r\n\r\n')],
  ['columns from PowerShell', utf16('\r\nName     UserId\r\n----     ------\r\nLee, Ann ann\r\n         bob\r\n\r\n')],
  ['numbers aligned to the right', 'Login  Nr Name\n-----  -- ----\nann  1234 Ann\nbob     7 Bob\n'],
  ["MySQL's table", '+-----+------+\n| uid | name |\n+-----+------+\n| ann | Ann  |\n| bob | Bob  |\n+-----+------+\n'],
  ["PostgreSQL's table", ' uid | name\n-----+------\n ann | Ann\n bob | Bob\n(2 rows)\n'],
  ['a comment with a tab', '# wave\tone\nann\nbob\n'],
])('finds ann and bob in %s', async (_name, content) => {
  expect(await idsOf(content)).toEqual(['ann', 'bob']);
});

it.each([
  ['User ID,Name\n="00123",Ann\n"=""00456""",Bob\n', ['00123', '00456']],
  ['User ID\n# service desk\nann\n# bob\nloner\n', ['ann', 'loner']],
  ['# sales, north\n# sales, south\n-\n--ann\n', ['-', '--ann']],
])('reads %j as %j', async (text, ids) => {
  expect(await idsOf(text)).toEqual(ids);
});

it('reads our own report, also IDs that look like errors or have their controls spelled out', async () => {
  const cells = ['#N/A', 'ann', '"\'\t00123"', 'a\\u202eb', 'corp\\u0041', '# 1', '--'];
  const rows = cells.map((cell) => `user,${cell},local,local,planned,\r\n`);
  const report = `\ufefftype,id,before,after,outcome,reason\r\n${rows.join('')}`;
  expect(await idsOf(report)).toEqual(['#N/A', 'ann', '00123', 'a\u202eb', 'corp\\u0041', '# 1', '--']);
});

it.each([
  ['UserId   Name\n------   ----\nannabel… Ann\n', 'list-cut-short', 'Export-Csv'],
  ['Account Name\n------- ----\nann     Ann\n', 'list-ambiguous', '"user ID"'],
  ['# wave 1\nann,Ann\nbob,Bob\n', 'list-ambiguous', '"user ID"'],
])('refuses %j', async (text, code, cause) => {
  await expect(read(text)).rejects.toMatchObject(failure(code, cause));
});
