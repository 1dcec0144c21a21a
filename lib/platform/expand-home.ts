import { homedir } from 'node:os';
import { join } from 'node:path';

/** Replaces a leading `~` by the home folder. No shell does that in `.env`, after `--flag=`, or on Windows. */
export function expandHome(path: string): string {
  return /^~(?:[\\/]|$)/.test(path) ? join(homedir(), path.slice(2)) : path;
}
