import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot, packageVersion } from '../../local/paths';
import { exec } from '../e2e/programs';

const home = mkdtempSync(join(tmpdir(), 'aem-identity-main-'));
afterAll(() => rmSync(home, { recursive: true }));

const cli = (line: string) =>
  exec(process.execPath, [join(packageRoot, 'bin/run.js'), ...line.split(' ')], {
    cwd: home,
    env: { HOME: home, SHELL: '/bin/bash' },
  });

test.each([
  ['help', /COMMANDS[^]*cutover/],
  ['help sandbox up', /--pods/],
  ['plan -h', /--limit/],
  ['version', new RegExp(`^aem-identity/${packageVersion()} `)],
])('`%s` answers', async (line, answer) => {
  expect(await cli(line)).toMatchObject({ code: 0, stdout: expect.stringMatching(answer) });
});

test.each([
  ['aply run-4f9c', "There is no command 'aply'. Did you mean `apply`?"],
  ['sandbox dwon', "There is no command 'sandbox dwon'. Did you mean `sandbox down`?"],
  ['help cutovr', 'Did you mean `cutover`?'],
  ['frobnicate', "There is no command 'frobnicate'. `aem-identity help` lists the commands."],
  ['plan --idp x --exlude ann', 'Did you mean `--exclude`?'],
  ['report latest --output report.pdf', 'add --format, or --output with a file name that ends in .csv'],
])('`%s` is wrong usage', async (line, message) => {
  expect(await cli(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('bash completes commands and flags', async () => {
  expect((await cli('autocomplete --refresh-cache')).code).toBe(0);
  const script = (await cli('autocomplete script bash')).stdout;
  const complete =
    'COMP_WORDS=(aem-identity plan --li); COMP_CWORD=2; _aem-identity_autocomplete; echo "${COMPREPLY[*]}"';
  expect((await exec('bash', ['-c', `${script}\n${complete}`], { cwd: home })).stdout.trim()).toBe('--limit');
});
