import { randomUUID } from 'node:crypto';
import { chmodSync, mkdirSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Failure } from '../../platform/failure';
import { withoutUtf8Mark } from '../../platform/text/encoding';

export interface SetupFile {
  /** Relative to the project, with forward slashes. */
  path: string;
  content: string | Uint8Array;
}

/** Files to write, and what the operator should know about them. */
export interface Contribution {
  files: SetupFile[];
  notes: string[];
}

export interface WrittenFile {
  path: string;
  status: 'created' | 'replaced' | 'unchanged';
}

type Change = SetupFile & WrittenFile & { previous?: Buffer };

export function jsonFile(path: string, values: object): SetupFile {
  return { path, content: `${JSON.stringify(values, undefined, 2)}\n` };
}

export function combine(parts: Contribution[]): Contribution {
  return { files: parts.flatMap(({ files }) => files), notes: [...new Set(parts.flatMap(({ notes }) => notes))] };
}

/** What writing the files would do. */
export function compareFiles(folder: string, files: SetupFile[]): Change[] {
  return files.map((file) => compare(file, readIfPresent(join(folder, file.path))));
}

/** Writes every file or none. One that exists with other content is replaced only with `force`. */
export function writeFiles(folder: string, files: SetupFile[], force: boolean): WrittenFile[] {
  const changes = compareFiles(folder, files);
  const replaced = changes.filter(({ status }) => status === 'replaced').map(({ path }) => path);
  if (replaced.length > 0 && !force) {
    throw new Failure(
      'refused',
      'would-overwrite',
      `Nothing was written, since this would change ${replaced.join(', ')} in ${folder}; add --force to allow that, or --dry-run to see the changes first.`,
    );
  }

  const undo: (() => void)[] = [];
  for (const { path, content, status, previous } of changes) {
    if (status === 'unchanged') continue;
    const file = join(folder, path);
    try {
      const created = mkdirSync(dirname(file), { recursive: true });
      if (created) undo.unshift(() => rmSync(created, { recursive: true }));
      if (previous) replace(file, content);
      else writeWhole(file, content);
      undo.unshift(() => (previous ? replace(file, previous) : rmSync(file)));
    } catch (error) {
      for (const step of undo) step();
      throw unusable(file, error);
    }
  }
  return changes.map(({ path, status }) => ({ path, status }));
}

export function readIfPresent(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw unusable(file, error);
  }
}

function compare(file: SetupFile, previous: Buffer | undefined): Change {
  if (!previous) return { ...file, status: 'created' };
  // Git may have changed the line endings of what an earlier run wrote.
  const isSame =
    typeof file.content === 'string'
      ? withoutUtf8Mark(previous).toString().replaceAll('\r\n', '\n') === file.content.replaceAll('\r\n', '\n')
      : previous.equals(file.content);
  return { ...file, previous, status: isSame ? 'unchanged' : 'replaced' };
}

/** A symbolic link stays a link, and a file keeps its permissions. */
function replace(file: string, content: SetupFile['content']): void {
  writeWhole(realpathSync(file), content, statSync(file).mode);
}

function writeWhole(file: string, content: SetupFile['content'], mode?: number): void {
  const staged = join(dirname(file), `.${randomUUID()}.tmp`);
  try {
    writeFileSync(staged, content);
    if (mode !== undefined) chmodSync(staged, mode);
    renameSync(staged, file);
  } finally {
    rmSync(staged, { force: true });
  }
}

function unusable(file: string, cause: unknown): Failure {
  const { code = String(cause) } = cause as NodeJS.ErrnoException;
  const message = `Nothing was written, since ${file} cannot be written (${code}); check its permissions and remove whatever blocks its path, or choose another --output.`;
  return new Failure(['EISDIR', 'ENOTDIR'].includes(code) ? 'usage' : 'failed', 'not-writable', message, { cause });
}
