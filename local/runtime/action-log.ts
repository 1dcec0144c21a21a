import { appendFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { printable } from '../../lib/platform/text/printable';
import { MEGABYTE } from './server';

const ROTATE_AT_BYTES = 5 * MEGABYTE;
const LONGEST_LINE = 8000;

/** Adds a line to the home's `actions.log`, which is moved to `actions.log.1` when it is full. */
export function appendToLog(home: string, line: string): void {
  const file = join(home, 'actions.log');
  try {
    // The file is opened for each line, because another runtime may have rotated it.
    appendFileSync(file, `${new Date().toISOString()} ${printable(line.slice(0, LONGEST_LINE))}\n`, { mode: 0o600 });
    if (statSync(file).size > ROTATE_AT_BYTES) renameSync(file, `${file}.1`);
  } catch {
    // A log that cannot be written must not stop a migration.
  }
}
