import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { Failure } from '../lib/platform/failure';
import { packageRoot } from './paths';
import { readManifest } from './runtime/manifest';

/**
 * Writes an App Builder app from this release's built actions. Each action is a folder that `aio app deploy` zips
 * unchanged, so deploying needs no compiler. Returns the files that were written.
 */
export function exportApp(folder: string, version: string, overwrite: boolean): string[] {
  const shipped = (file: string): string => readFileSync(join(packageRoot, file), 'utf8');
  const files = new Map<string, string | Uint8Array>([
    ['package.json', `${JSON.stringify({ name: 'aem-identity-app', version, private: true }, undefined, 2)}\n`],
    ['app.config.yaml', shipped('app.config.yaml')],
    ['manifest.yml', shipped('manifest.yml').replaceAll('/index.ts', '')],
    ['.env.example', shipped('.env.example')],
    ['.gitignore', '.env\n.aio\ndist/\n'],
  ]);
  for (const { name, zip } of readManifest(packageRoot, {}).actions) {
    for (const [file, content] of Object.entries(unzipSync(readFileSync(zip))))
      files.set(`actions/${name}/${file}`, content);
  }

  const differs = ([file, content]: [string, string | Uint8Array]): boolean =>
    existsSync(join(folder, file)) && !readFileSync(join(folder, file)).equals(Buffer.from(content));
  const inTheWay = overwrite ? undefined : [...files].find(differs);
  if (inTheWay) {
    throw new Failure(
      'refused',
      'file-in-the-way',
      `${join(folder, inTheWay[0])} exists and differs; choose an empty folder, or add --force to upgrade.`,
    );
  }
  for (const [file, content] of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content);
  }
  return [...files.keys()];
}
