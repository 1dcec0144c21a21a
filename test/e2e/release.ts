import { createHash } from 'node:crypto';
import { readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../local/paths';
import { cachedFolder, exec, succeed } from './programs';

/** The commit of each version that customers run. */
const RELEASES = {
  '0.1.0': '1bc479a2a903948f4a0ededc8275a3ccfbd5698a',
  '0.2.0': '0f7faf0055763e7ea55e4a4e013706c9339a2d81',
};

export type Version = keyof typeof RELEASES;
export const VERSIONS = Object.keys(RELEASES) as Version[];

/**
 * The folder of a release, with its actions and its CLI (`bin/run.js`) built. Its AEM bundles are not built. Pass it
 * to a runtime as `appRoot`. It is shared between tests, so do not write to it.
 */
export function buildRelease(version: Version): Promise<string> {
  const commit = RELEASES[version];
  const packages = realpathSync(join(packageRoot, 'node_modules'));
  // The build holds a copy of some packages and a link to all of them, so it is good only for these, in this place.
  const lock = readFileSync(join(packageRoot, 'package-lock.json'));
  const key = createHash('sha256').update(packages).update(lock).digest('hex');

  return cachedFolder(`release-${commit.slice(0, 7)}-${key.slice(0, 12)}`, async (cwd) => {
    await extractRelease(commit, cwd);
    symlinkSync(packages, join(cwd, 'node_modules'), 'junction');
    // The types of today's packages need not fit the code of the release.
    await succeed(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { cwd });
    await succeed(process.execPath, ['scripts/build-actions.js'], { cwd });
  });
}

async function extractRelease(commit: string, folder: string) {
  const found = await exec('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: packageRoot });
  if (found.code !== 0) {
    const cause = `git cannot find the released commit ${commit} (${found.stderr.trim() || found.code})`;
    throw new Error(`${cause}; run \`git fetch --unshallow\` in a shallow clone, or test in a full clone.`);
  }
  const archive = join(folder, 'release.tar');
  await succeed('git', ['archive', '--output', archive, commit], { cwd: packageRoot });
  await succeed('tar', ['-xf', 'release.tar'], { cwd: folder });
  rmSync(archive);
}
