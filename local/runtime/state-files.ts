import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readdirSync, readFileSync, readSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { flushDirectory, replaceFile, UNFINISHED, unlessMissing } from './private-files';

export interface Entry {
  key: string;
  expiresAt: number;
  valueBytes: number;
}

const ENTRY_NAME = /^[0-9a-f]{64}$/;
const HEADER = /^(\d+) (\S+)\n/;
const LONGEST_HEADER = 1100;
const SWEEP_EVERY_MS = 86_400_000;
const ABANDONED_AFTER_MS = 3_600_000;

export class DamagedFile extends Error {
  constructor(readonly file: string) {
    super(`${file} is damaged`);
  }
}

/**
 * State as one file per key: a line with the expiry and the key, then the value. A file is named by the key's hash,
 * which suits any file system whatever the key's length or case. Values are never cached: other processes write here.
 */
export class StateFiles {
  private readonly keysByName = new Map<string, string>();

  constructor(readonly directory: string) {}

  get(key: string): { value: Buffer; expiresAt: number } | undefined {
    const file = this.fileOf(key);
    const content = unlessMissing(() => readFileSync(file));
    if (!content) return undefined;
    const entry = parseHeader(content, content.length);
    // Answering "no such key" would make a run's damaged records look like empty ones.
    if (entry?.key !== key) throw new DamagedFile(file);
    return isLive(entry)
      ? { value: content.subarray(content.length - entry.valueBytes), expiresAt: entry.expiresAt }
      : undefined;
  }

  put(key: string, value: Buffer, expiresAt: number): void {
    replaceFile(this.fileOf(key), Buffer.concat([Buffer.from(`${expiresAt} ${key}\n`), value]), { durable: true });
  }

  /** Returns how many of the keys were there. */
  delete(keys: string[]): number {
    const files = keys.map((key) => this.fileOf(key));
    const live = files.map(readEntry).filter(isLive).length;
    for (const file of files) rmSync(file, { force: true });
    flushDirectory(this.directory);
    return live;
  }

  /** The entries that have not expired, sorted by key. */
  list(matches: (key: string) => boolean = () => true): Entry[] {
    const entries: Entry[] = [];
    for (const name of readdirSync(this.directory)) {
      const known = this.keysByName.get(name);
      if (!ENTRY_NAME.test(name) || (known !== undefined && !matches(known))) continue;
      const entry = readEntry(join(this.directory, name));
      if (entry) this.keysByName.set(name, entry.key);
      if (isLive(entry) && matches(entry.key)) entries.push(entry);
    }
    return entries.sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  /** Removes expired values and half-written files, at most once a day. Call it only while no other runtime is up. */
  sweep(): void {
    const marker = join(this.directory, 'last-sweep');
    if ((unlessMissing(() => statSync(marker).mtimeMs) ?? 0) > Date.now() - SWEEP_EVERY_MS) return;
    replaceFile(marker, '');
    for (const name of readdirSync(this.directory)) {
      const file = join(this.directory, name);
      const disposableAt = name.endsWith(UNFINISHED)
        ? unlessMissing(() => statSync(file).mtimeMs + ABANDONED_AFTER_MS)
        : ENTRY_NAME.test(name) && readEntry(file)?.expiresAt;
      if (disposableAt && disposableAt <= Date.now()) rmSync(file, { force: true });
    }
  }

  fileOf(key: string): string {
    return join(this.directory, createHash('sha256').update(key).digest('hex'));
  }
}

function readEntry(file: string): Entry | undefined {
  const descriptor = unlessMissing(() => openSync(file, 'r'));
  if (descriptor === undefined) return undefined;
  try {
    const start = Buffer.allocUnsafe(LONGEST_HEADER);
    return parseHeader(start.subarray(0, readSync(descriptor, start)), fstatSync(descriptor).size);
  } finally {
    closeSync(descriptor);
  }
}

function parseHeader(start: Buffer, fileBytes: number): Entry | undefined {
  const [header, expiresAt, key] = HEADER.exec(start.toString('latin1', 0, LONGEST_HEADER)) ?? [];
  if (header === undefined || key === undefined) return undefined;
  return { key, expiresAt: Number(expiresAt), valueBytes: fileBytes - header.length };
}

function isLive(entry: Entry | undefined): entry is Entry {
  return entry !== undefined && entry.expiresAt > Date.now();
}
