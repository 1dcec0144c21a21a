import { rmSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSandbox, type Sandbox, type SandboxOptions } from './sandbox';

/** Starts a sandbox in a home of its own, and deletes both when the work has ended. */
export async function withThrowawaySandbox<T>(
  options: Omit<SandboxOptions, 'home' | 'detached'>,
  work: (sandbox: Sandbox) => Promise<T>,
): Promise<T> {
  const home = await mkdtemp(join(tmpdir(), 'aem-identity-sandbox-'));
  // A rehearsal contains real users, so a signal must not leave its files behind. While the command follows a run,
  // Ctrl-C pauses the run, and the work then ends normally.
  const leave = (signal: NodeJS.Signals): void => {
    if (process.listenerCount(signal) > 1) return;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    process.exit(128 + constants.signals[signal]);
  };
  process.on('SIGINT', leave).on('SIGTERM', leave);
  let sandbox: Sandbox | undefined;
  try {
    sandbox = await startSandbox({ ...options, home });
    return await work(sandbox);
  } finally {
    await sandbox?.stop();
    await rm(home, { recursive: true, force: true });
    process.off('SIGINT', leave).off('SIGTERM', leave);
  }
}
