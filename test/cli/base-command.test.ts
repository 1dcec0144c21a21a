import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BaseCommand } from '../../cli/base-command';
import { IDP_FLAG } from '../../cli/idp-flag';
import { Failure } from '../../lib/platform/failure';

const CONTROLS = 'a\n\u001b\u007f\u009b\u061c\u200f\u2028\u202e\u2066ü';

class Echo extends BaseCommand {
  static override flags = IDP_FLAG;

  async run(): Promise<object> {
    const { idp } = (await this.parse(Echo)).flags;
    if (idp === 'fail') throw new Failure('usage', 'echo', CONTROLS);
    return { idp };
  }
}

const [original, start] = [process.env, process.cwd()];
const folder = mkdtempSync(join(tmpdir(), 'command-'));

beforeEach(() => {
  writeFileSync(join(folder, '.env'), Buffer.from('\ufeffAEM_IDENTITY_IDP=saml-idp\r\n', 'utf16le'));
  process.chdir(folder);
  process.env = {};
});

afterEach(() => {
  jest.restoreAllMocks();
  [process.env, process.exitCode] = [original, undefined];
  process.chdir(start);
});

afterAll(() => rmSync(folder, { recursive: true }));

async function printed(...argv: string[]): Promise<string> {
  const stdout = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
  jest.spyOn(process.stderr, 'write').mockReturnValue(true);
  // Jest cannot load oclif's real configuration, which uses `import()`.
  const config = { scopedEnvVar: jest.fn(), scopedEnvVarKey: jest.fn(), runHook: () => ({ successes: [] }) };
  await new Echo([...argv, '--json'], config as never)['_run']();
  return stdout.mock.calls.map(([text]) => text).join('');
}

test('--idp takes its default from .env', async () => {
  expect(JSON.parse(await printed())).toEqual({ idp: 'saml-idp' });
});

test.each(['', 'AEM_IDENTITY_IDP='])('names the flag and the setting if .env is "%s"', async (text) => {
  writeFileSync(join(folder, '.env'), text);
  expect(JSON.parse(await printed()).error.message).toMatch(/add --idp, or set AEM_IDENTITY_IDP/);
});

test.each([
  [CONTROLS, { idp: CONTROLS }],
  ['fail', { error: { kind: 'usage', code: 'echo', message: CONTROLS } }],
])('--json spells out control characters and keeps the values (%#)', async (idp, document) => {
  const text = await printed('--idp', idp);
  expect(text).toMatch(/^[ -~\nü]+$/);
  expect(JSON.parse(text)).toEqual(document);
});
