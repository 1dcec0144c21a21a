import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createInflateRaw } from 'node:zlib';
import { LIMITS, MEGABYTE, tooLarge } from '../list';

const END_OF_DIRECTORY = 'PK\x05\x06';
const DIRECTORY_ENTRY = 0x02014b50;
const IN_ZIP64_FIELD = 0xffffffff;
const STORED = 0;

interface Entry {
  method: number;
  size: number;
  packedSize: number;
  offset: number;
}

/** A ZIP file whose entries are streamed one at a time, in any order, and never kept in memory. */
export class Archive {
  private constructor(
    private readonly file: string,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(file: string, fileSize: number): Promise<Archive> {
    const tailStart = Math.max(0, fileSize - MEGABYTE);
    const entries = parseDirectory(await readBytes(file, tailStart, fileSize - tailStart));
    const unzipped = [...entries.values()].reduce((sum, entry) => sum + entry.size, 0);
    if (unzipped > LIMITS.unzippedBytes) throw tooLarge(`${LIMITS.unzippedBytes / MEGABYTE} MB once unzipped`);
    return new Archive(file, entries);
  }

  has(name: string): boolean {
    return this.entries.has(keyOf(name));
  }

  async *read(name: string): AsyncGenerator<Buffer> {
    const entry = this.entries.get(keyOf(name));
    if (!entry) throw new Error(`${name} is missing`);
    if (entry.size === 0) return;
    const header = await readBytes(this.file, entry.offset, 30);
    const start = entry.offset + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
    const packed = createReadStream(this.file, { start, end: start + entry.packedSize - 1 });
    const chunks = entry.method === STORED ? packed : pipeline(packed, createInflateRaw(), () => undefined);

    let size = 0;
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      size += chunk.length;
      // The limit was checked against the stated sizes, so they must be true.
      if (size > entry.size) throw new Error(`${name} is larger than it claims`);
      yield chunk;
    }
  }
}

/** Some programs, such as older versions of .NET, write backslashes or a leading slash in a name. */
function keyOf(name: string): string {
  return name
    .replaceAll('\\', '/')
    .replace(/^\.?\//, '')
    .toLowerCase();
}

/** Reads the central directory, which a workbook has within its last megabyte. */
function parseDirectory(tail: Buffer): Map<string, Entry> {
  const end = tail.lastIndexOf(END_OF_DIRECTORY, undefined, 'latin1');
  if (end < 0) throw new Error('its end is missing');
  const isZip64 = end >= 76 && tail.toString('latin1', end - 20, end - 16) === 'PK\x06\x07';
  let at = isZip64 ? end - 76 - Number(tail.readBigUInt64LE(end - 36)) : end - tail.readUInt32LE(end + 12);

  const entries = new Map<string, Entry>();
  while (tail.readUInt32LE(at) === DIRECTORY_ENTRY) {
    const nameEnd = at + 46 + tail.readUInt16LE(at + 28);
    const extraEnd = nameEnd + tail.readUInt16LE(at + 30);
    const wide = parseZip64Field(tail.subarray(nameEnd, extraEnd));
    const [size = 0, packedSize = 0, offset = 0] = [24, 20, 42]
      .map((field) => tail.readUInt32LE(at + field))
      .map((value) => (value === IN_ZIP64_FIELD ? (wide.shift() ?? value) : value));
    const name = keyOf(tail.toString('utf8', at + 46, nameEnd));
    entries.set(name, { method: tail.readUInt16LE(at + 10), size, packedSize, offset });
    at = extraEnd + tail.readUInt16LE(at + 32);
  }
  return entries;
}

function parseZip64Field(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const length = Math.floor(extra.readUInt16LE(at + 2) / 8);
    return Array.from({ length }, (_, index) => Number(extra.readBigUInt64LE(at + 4 + index * 8)));
  }
  return [];
}

async function readBytes(file: string, position: number, length: number): Promise<Buffer> {
  const handle = await open(file);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}
