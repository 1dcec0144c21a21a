import iconv from 'iconv-lite';

export type Encoding = 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32LE' | 'UTF-32BE' | 'Windows-1252';

// UTF-32LE comes first because its mark begins with that of UTF-16LE.
const BYTE_ORDER_MARKS: [string, Encoding][] = [
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
];

/** Tells how a text is encoded: by its first bytes, else UTF-8 if all of it is valid as such, else Windows-1252. */
export async function detectEncoding(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<Encoding> {
  const utf8 = new TextDecoder('utf-8', { fatal: true });
  let head: Buffer | undefined;
  for await (const chunk of chunks) {
    if (!head) {
      head = chunk.subarray(0, 1024);
      const wide = detectWideEncoding(head);
      if (wide) return wide;
    }
    if (!succeeds(() => utf8.decode(chunk, { stream: true }))) return 'Windows-1252';
  }
  return succeeds(() => utf8.decode()) ? 'UTF-8' : 'Windows-1252';
}

/** Decodes a whole file, however it was saved, without its byte-order mark. */
export async function decodeText(bytes: Buffer): Promise<string> {
  const encoding = await detectEncoding([bytes]);
  return iconv.decode(encoding === 'Windows-1252' ? withoutUtf8Mark(bytes) : bytes, encoding);
}

/** A file that began as UTF-8 keeps its mark when an older editor appends to it. */
export function withoutUtf8Mark(bytes: Buffer): Buffer {
  return bytes.toString('hex', 0, 3) === 'efbbbf' ? bytes.subarray(3) : bytes;
}

/** The encoding of a text that begins with these bytes, if it is UTF-16 or UTF-32. */
export function detectWideEncoding(head: Buffer): Encoding | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];

  // Without a mark, UTF-16 shows in the zero half of each Latin character.
  const countZeros = (parity: number) => head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [countZeros(0), countZeros(1)];
  if (odd > head.length / 8 && odd > even * 4) return 'UTF-16LE';
  if (even > head.length / 8 && even > odd * 4) return 'UTF-16BE';
  return undefined;
}

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
