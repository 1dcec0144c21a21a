import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import iconv from 'iconv-lite';
import { detectEncoding, withoutUtf8Mark, type Encoding } from '../../platform/text/encoding';
import { LIMITS, listFailure, MEGABYTE, tooLarge } from './list';

const START_BYTES = 64 * 1024;
const CHUNK_BYTES = 64 * 1024;
const ZIP_SIGNATURE = '504b0304';
const OLD_OFFICE_SIGNATURE = 'd0cf11e0';

// Narrow enough to let IDs such as `{1f0e…}` and `[test]` start a plain list.
const JSON_START = /^\s*(?:(?:\/\/|```).*[\r\n]\s*)?(?:\{\s*["}]|\[\s*(?:["{\]]|\[\s*["{[]|\d+\s*[,\]]))/;
const MARKUP_START = /^\s*(?:<(?:!doctype|\?xml|html)|\{\\rtf|%PDF-)/i;

export interface WorkbookFile {
  format: 'workbook';
  path: string;
  size: number;
}

export interface TextFile {
  format: 'json' | 'text';
  encoding: Encoding;
  /** The first lines. */
  start: string;
  /** Opens the decoded text from its start. */
  open: () => Readable;
}

export type ListFile = WorkbookFile | TextFile;

/** Tells a file's format and encoding from its content. */
export async function openListFile(path: string, maxBytes = LIMITS.fileBytes): Promise<ListFile> {
  const stats = await stat(path);
  if (!stats.isFile())
    throw listFailure('unreadable', 'is a folder or a pipe; name a file, or give - to read standard input.');
  if (stats.size > maxBytes) throw tooLarge(`${maxBytes / MEGABYTE} MB`);

  const firstBytes = await buffer(createReadStream(path, { end: START_BYTES }));
  const signature = firstBytes.toString('hex', 0, 4);
  if (signature === ZIP_SIGNATURE) return { format: 'workbook', path, size: stats.size };
  if (signature === OLD_OFFICE_SIGNATURE) {
    throw listFailure('unreadable', 'is an XLS or password-protected workbook; save it as a plain XLSX or CSV file.');
  }

  const encoding = await detectEncoding(readChunks(path, 0));
  const start = iconv.decode(withoutUtf8Mark(firstBytes), encoding);
  if (start.includes('\0') || MARKUP_START.test(start)) {
    const cause = start.includes('\0') ? 'contains binary data (a zero byte)' : 'is a web page or a document';
    throw listFailure('unreadable', `${cause}; give a text, CSV, XLSX or JSON file.`);
  }
  const openText = () => decodeFile(path, encoding, firstBytes.length - withoutUtf8Mark(firstBytes).length);
  return { format: JSON_START.test(start) ? 'json' : 'text', encoding, start, open: openText };
}

/** The note on a file's encoding, if it needs one. `read` searches the IDs that were read from the file. */
export function describeEncoding(
  file: ListFile,
  read: { find(test: (id: string) => boolean): string | undefined },
): string | undefined {
  if (file.format === 'workbook' || file.encoding === 'UTF-8') return undefined;
  if (file.encoding !== 'Windows-1252') return `Read as ${file.encoding}.`;

  // These pairs are what UTF-8's accented letters look like in Windows-1252.
  const garbled = read.find((id) => /[ÃÄÅ][\u00a0-\u00bf]/.test(id));
  if (garbled) {
    throw listFailure('ambiguous', `mixes UTF-8 with another encoding (see "${garbled}"); save all of it as UTF-8.`);
  }
  const example = read.find((id) => /[^ -~]/.test(id));
  const advice = example ? `; if "${example}" is misspelled, save it as UTF-8` : '';
  return `Read as Windows-1252 because it is not UTF-8${advice}.`;
}

function decodeFile(path: string, encoding: Encoding, start: number): Readable {
  async function* decode() {
    const decoder = iconv.getDecoder(encoding);
    for await (const chunk of readChunks(path, start)) yield decoder.write(chunk);
    yield decoder.end() ?? '';
  }
  return Readable.from(decode(), { highWaterMark: 1 });
}

/**
 * Each chunk is valid only until the next is read. A read stream takes a new buffer for each, and tens of megabytes of
 * them can wait for the garbage collector.
 */
async function* readChunks(path: string, start: number): AsyncGenerator<Buffer> {
  const handle = await open(path);
  try {
    const chunk = Buffer.alloc(CHUNK_BYTES);
    for (let position = start; ;) {
      const { bytesRead } = await handle.read(chunk, 0, chunk.length, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      yield chunk.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}
