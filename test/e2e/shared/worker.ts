// What the test files of one Jest worker share. They run one after another, and each test begins with a reset.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { isFailure } from '../../../lib/platform/failure';
import { attachSandbox, startSandbox, type Sandbox } from '../../../local/sandbox/sandbox';

const folder = join(process.env.AEM_IDENTITY_TEST_FOLDER!, String(process.pid));

/** A sandbox with the default options and an empty repository. Starting Java takes longer than most test files. */
export async function workerSandbox(): Promise<Sandbox> {
  try {
    const sandbox = await attachSandbox(folder);
    await sandbox.reset();
    return sandbox;
  } catch (error) {
    if (!isFailure(error, 'no-sandbox')) throw error;
    return startSandbox({ home: folder });
  }
}

/** Lets a new home use the actions that earlier files have unpacked and compiled. */
export function shareActionCache(home: string) {
  for (const each of [home, join(folder, 'cache')]) mkdirSync(each, { recursive: true, mode: 0o700 });
  symlinkSync(join(folder, 'cache'), join(home, 'cache'), 'junction');
}
