import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { expandHome } from '../lib/platform/expand-home';

/** The checkout or the installed package, whether this file runs from source or from `build/`. */
export const packageRoot = findPackageRoot(__dirname);

/** This release's version. When the product runs as an aio plugin, oclif would give the version of the aio CLI. */
export function packageVersion(): string {
  return (JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string }).version;
}

/** The folder for the records of local runs and for the sandbox. */
export function homeDirectory(env: NodeJS.ProcessEnv = process.env): string {
  const chosen = env.AEM_IDENTITY_HOME ?? '';
  return chosen === '' ? join(homedir(), '.aem-identity') : resolve(expandHome(chosen));
}

function findPackageRoot(from: string): string {
  return existsSync(join(from, 'package.json')) || dirname(from) === from ? from : findPackageRoot(dirname(from));
}
