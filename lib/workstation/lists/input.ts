import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { onExit } from 'signal-exit';
import { expandHome } from '../../platform/expand-home';
import { Failure, isFailure } from '../../platform/failure';
import { LIMITS, listFailure, MEGABYTE, tooLarge } from './list';

const STANDARD_INPUT = ['-', '/dev/stdin'];
/** What a shell makes of `<(command)`. */
const SUBSTITUTION = /^\/(?:dev|proc\/self)\/fd\/\d+$/;

/**
 * Gives `read` the path of the file that the operator named, where `-` is standard input. Every problem with the input
 * is a usage failure that begins with its name.
 */
export function readInput<T>(
  given: string,
  read: (path: string) => Promise<T>,
  maxBytes = LIMITS.fileBytes,
): Promise<T> {
  return namingFile(nameOfInput(given), () => {
    if (STANDARD_INPUT.includes(given)) return readCopy(openStandardInput, read, maxBytes);
    if (SUBSTITUTION.test(given)) return readCopy(() => createReadStream(given), read, maxBytes);
    return read(expandHome(given));
  });
}

export function nameOfInput(given: string): string {
  return STANDARD_INPUT.includes(given) ? 'Standard input' : given;
}

/** Runs `read`, and turns every problem with the file into a usage failure that begins with the file's name. */
export async function namingFile<T>(name: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    const failure = isFailure(error) ? error : describeReadError(error);
    throw new Failure('usage', failure.code, `${name} ${failure.message}`, { cause: error });
  }
}

function openStandardInput(): Readable {
  const { stdin } = process;
  if (stdin.isTTY) throw listFailure('unreadable', 'is a terminal; pipe the list into the command, or name a file.');
  if (stdin.readableEnded) {
    throw listFailure(
      'unreadable',
      'can be read for only one flag; give - to one flag, and a file to each other flag.',
    );
  }
  return stdin;
}

/** The readers go through a file more than once, which a pipe does not allow. */
async function readCopy<T>(open: () => Readable, read: (path: string) => Promise<T>, maxBytes: number): Promise<T> {
  // The copy contains user IDs, so only its owner can open the folder. Ctrl-C also removes the folder.
  const folder = mkdtempSync(join(tmpdir(), 'aem-identity-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const stopWatching = onExit(remove);
  try {
    const copy = join(folder, 'input');
    await writeFile(copy, limited(open, maxBytes));
    return await read(copy);
  } finally {
    stopWatching();
    remove();
  }
}

async function* limited(open: () => Readable, maxBytes: number): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of open() as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(`${maxBytes / MEGABYTE} MB`);
    yield chunk;
  }
}

function describeReadError(error: unknown): Failure {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (!syscall) throw error;
  if (code === 'ENOENT') return listFailure('unreadable', 'does not exist; check the path.');
  return listFailure('unreadable', `cannot be read (${String(code)}); check its path and permissions.`);
}
