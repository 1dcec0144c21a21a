import { randomUUID } from 'node:crypto';
import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const UNFINISHED = '.tmp';

/** Creates a directory that only its owner can enter, and returns its path. */
export function privateDirectory(...segments: string[]): string {
  const directory = join(...segments);
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  return directory;
}

/**
 * Replaces a file in one step, so that other processes see the old content or the new. With `durable`, this is also
 * true after a reboot.
 */
export function replaceFile(file: string, content: string | Uint8Array, { durable = false } = {}): void {
  const unfinished = `${file}.${randomUUID()}${UNFINISHED}`;
  try {
    const descriptor = openSync(unfinished, 'wx', 0o600);
    try {
      writeFileSync(descriptor, content);
      if (durable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(unfinished, file);
  } catch (error) {
    rmSync(unfinished, { force: true });
    throw error;
  }
  if (durable) flushDirectory(dirname(file));
}

/** Makes renames and removals in a directory survive a power cut. Windows has no such call. */
export function flushDirectory(directory: string): void {
  if (process.platform === 'win32') return;
  const descriptor = openSync(directory, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Returns undefined if the file is missing. In a shared home folder, another runtime may delete a file at any time. */
export function unlessMissing<T>(access: () => T): T | undefined {
  try {
    return access();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
