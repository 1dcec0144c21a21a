import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import aioConfig from '@adobe/aio-lib-core-config';
import { loadEnvFile } from '../../cli/env-file';
import { readEnvironment } from '../../cli/environment';
import { homeDirectory } from '../../local/paths';

const ADDRESS = 'http://127.0.0.1:4503';
const BLANKED = `AEM_URL=${ADDRESS}\nAEM_IDENTITY_STATE_REGION=emea\n# template\nAEM_URL=\nAEM_IDENTITY_STATE_REGION=\n`;
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

const [original, start] = [process.env, process.cwd()];
let folder: string;

beforeEach(() => {
  process.chdir((folder = mkdtempSync(join(tmpdir(), 'env-'))));
  process.env = { AIO_CONFIG_FILE: join(folder, 'aio') };
});

afterEach(() => {
  process.env = original;
  process.chdir(start);
  rmSync(folder, { recursive: true });
});

function load(content: string | Buffer): Promise<string[]> {
  writeFileSync('.env', content);
  return loadEnvFile();
}

test.each([
  ['UTF-8 with a mark', `\ufeffAEM_URL=${ADDRESS}\r\n`, []],
  ['an export, quotes and a comment', `export aem_url = "${ADDRESS}" # SDK\n`, []],
  ['an empty line first', `AEM_URL=\nAEM_URL=${ADDRESS}\n`, []],
  ['UTF-16', utf16(`\ufeffAEM_URL=${ADDRESS}\r\n`), ['would not read AEM_URL correctly']],
  ['UTF-16BE without a mark', utf16(`AEM_URL=${ADDRESS}\r\n`).swap16(), ['not UTF-8']],
  ['empty lines last', BLANKED, ['sets AEM_URL, AEM_IDENTITY_STATE_REGION and has a later empty line']],
  ['a $ that a deployment damages', `AEM_URL=${ADDRESS}\nAEM_CREDENTIALS=me:hunter$$\n`, ['a $ in AEM_CREDENTIALS,']],
  ["a shell's commands", `AEM_URL=${ADDRESS}\nset AEM_A=hunter\n$env:AEM_B="2"\n`, ['sets AEM_A, AEM_B with']],
])('reads .env with %s, and warns only if a setting would be lost', async (_name, content, causes) => {
  const warnings = await load(content);
  expect(process.env.AEM_URL).toBe(ADDRESS);
  expect(warnings).toEqual(causes.map((cause) => expect.stringContaining(cause)));
  expect(warnings.join()).not.toContain('hunter');
});

test.each([
  [Buffer.from('AEM_URL=a\n'), utf16('AEM_IDENTITY_IDP=b\r\n')],
  [utf16('\ufeffAEM_URL=a\r\n'), Buffer.from('AIO_runtime_auth=b\n')],
])('refuses a file that mixes encodings (%#)', async (first, appended) => {
  await expect(load(Buffer.concat([first, appended]))).rejects.toThrow('partly UTF-8 and partly UTF-16');
});

test('a variable that is set wins over the file', async () => {
  process.env.AEM_URL = 'https://publish.example';
  await load(BLANKED);
  expect(process.env).toMatchObject({ AEM_URL: 'https://publish.example', AEM_IDENTITY_STATE_REGION: 'emea' });
});

test('gives the same settings after the aio CLI has loaded the file', async () => {
  writeFileSync(
    '.env',
    `${BLANKED}AIO_runtime_namespace=ns\nAIO_runtime_auth=key\nAIO_runtime_auth=\nAEM_IDENTITY_RUNTIME=adobe`,
  );
  aioConfig.reload();
  expect(process.env.AEM_URL).toBe('');
  expect(await readEnvironment()).toMatchObject({ variables: { AEM_URL: ADDRESS }, workspace: { apiKey: 'key' } });
});

test('~ is the home folder in each path, and a Windows path keeps its backslashes', async () => {
  await load(
    'AEM_IDENTITY_HOME=~/runs\nAEM_CREDENTIALS_FILE=~\\key.json\nJAVA_HOME="C:\\new\\runtime"\nAEM_IDENTITY_IDP=~/a',
  );
  expect(homeDirectory()).toBe(join(homedir(), 'runs'));
  expect(process.env).toMatchObject({
    AEM_CREDENTIALS_FILE: join(homedir(), 'key.json'),
    JAVA_HOME: 'C:\\new\\runtime',
    AEM_IDENTITY_IDP: '~/a',
  });
});

test('points to the runs in a folder that is named ~', async () => {
  mkdirSync(join(folder, '~/runs'), { recursive: true });
  expect(await load('AEM_IDENTITY_HOME=~/runs\n')).toEqual([expect.stringContaining('move any runs')]);
});

test('a folder named .env is no settings file', async () => {
  mkdirSync('.env');
  expect(await loadEnvFile()).toEqual([]);
});
