import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { expandHome } from '../lib/platform/expand-home';
import { Failure } from '../lib/platform/failure';
import { parseEnvText } from './env-text';

const PATH_SETTINGS = [
  'AEM_IDENTITY_HOME',
  'AEM_CREDENTIALS_FILE',
  'AIO_CONFIG_FILE',
  'JAVA_HOME',
  'NODE_EXTRA_CA_CERTS',
  'XDG_CACHE_HOME',
  'XDG_CONFIG_HOME',
];

/** Where the aio CLI's configuration library lists the variables that it has taken from `.env`. */
const LOADED_BY_AIO = Symbol.for('aio-cli-config.envVars');

/** Adds the variables of `.env` in the current folder to those that are not set already. Returns warnings. */
export async function loadEnvFile(): Promise<string[]> {
  const { values, warnings } = await parseEnvText(await readEnvFile());
  unloadAioValues();
  const { env } = process;
  for (const [name, value] of Object.entries(values)) env[name] ??= value;
  const homeAsGiven = env.AEM_IDENTITY_HOME ?? '';
  for (const name of PATH_SETTINGS) {
    // In double quotes, the parser makes line breaks of the `\n` and `\r` in "C:\new\runs".
    if (env[name]) env[name] = expandHome(env[name].replaceAll('\n', '\\n').replaceAll('\r', '\\r'));
  }
  return [...warnings, ...warnOfLiteralHome(homeAsGiven)];
}

async function readEnvFile(): Promise<Buffer> {
  try {
    return await readFile(resolve('.env'));
  } catch (cause) {
    const { code = 'unknown' } = cause as NodeJS.ErrnoException;
    // A folder of this name is often a Python environment.
    if (code === 'ENOENT' || code === 'EISDIR') return Buffer.alloc(0);
    throw new Failure('usage', 'bad-setting', `.env cannot be read (${code}); check its permissions.`, { cause });
  }
}

/**
 * Under `aio aem-identity`, the aio CLI has already read `.env` by its own rules. The values that it took from the file
 * must not count as variables from the shell.
 */
function unloadAioValues(): void {
  const names = (globalThis as { [LOADED_BY_AIO]?: string[] })[LOADED_BY_AIO] ?? [];
  for (const name of names.splice(0)) Reflect.deleteProperty(process.env, name);
}

/** Earlier versions made a folder named `~`, and a rollback needs the runs that are in it. */
function warnOfLiteralHome(given: string): string[] {
  const [literal, meant] = [resolve(given), expandHome(given)];
  if (meant === given || !existsSync(literal)) return [];
  return [
    `Warning: AEM_IDENTITY_HOME means ${meant}, but ${literal} exists too; move any runs from there to ${meant}.`,
  ];
}
