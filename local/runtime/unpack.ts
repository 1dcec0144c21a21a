import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import type { Action } from './manifest';
import { privateDirectory, replaceFile, unlessMissing } from './private-files';

const KEEP_OTHER_BUILDS_MS = 86_400_000;

/** The path of an action's bundle. Each build is unzipped once into the home's cache. */
export function unpack(action: Action, home: string): string {
  const zip = readFileSync(action.zip);
  const directory = privateDirectory(home, 'cache', action.name);
  const file = join(directory, `${createHash('sha256').update(zip).digest('hex').slice(0, 32)}.js`);
  if (existsSync(file)) return file;

  const bundle = unzipSync(zip)['index.js'];
  if (!bundle) throw new Error(`${action.zip} contains no index.js`);
  removeOldBuilds(directory);
  replaceFile(file, bundle, { durable: true });
  return file;
}

function removeOldBuilds(directory: string): void {
  for (const file of readdirSync(directory).map((name) => join(directory, name))) {
    const writtenAt = unlessMissing(() => statSync(file).mtimeMs) ?? Infinity;
    if (writtenAt < Date.now() - KEEP_OTHER_BUILDS_MS) rmSync(file, { force: true });
  }
}
