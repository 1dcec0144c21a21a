import { TextDecoder } from 'node:util';
import { SaxesParser } from 'saxes';
import { detectWideEncoding } from '../../../platform/text/encoding';
import { MEGABYTE } from '../list';
import type { Archive } from './archive';

export type Attributes = Partial<Record<string, string>>;

/** Element names come without their prefix, which differs between the programs that write workbooks. */
export interface XmlListener {
  open?(name: string, attributes: Attributes): void;
  /** `text` is the element's own text, for one that has no children. */
  close?(name: string, text: string): void;
}

/** Parses one part of a workbook, pausing after each chunk so that the caller can pass on what it has got. */
export async function* streamPart(archive: Archive, part: string, listener: XmlListener): AsyncGenerator<void> {
  const parser = new SaxesParser({ xmlns: false as const, position: false });
  let decoder: TextDecoder | undefined;
  let text = '';
  let bytesSinceTag = 0;
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('opentag', (tag) => {
    text = '';
    bytesSinceTag = 0;
    listener.open?.(withoutPrefix(tag.name), tag.attributes);
  });
  parser.on('closetag', (tag) => listener.close?.(withoutPrefix(tag.name), text));

  for await (const chunk of archive.read(part)) {
    bytesSinceTag += chunk.length;
    if (bytesSinceTag > MEGABYTE) throw new Error(`${part} has a value longer than any cell`);
    decoder ??= new TextDecoder(detectWideEncoding(chunk.subarray(0, 1024)));
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
  }
  // Some programs write a part that has nothing to say as an empty file.
  if (decoder) parser.close();
}

export async function parsePart(archive: Archive, part: string, listener: XmlListener): Promise<void> {
  const chunks = streamPart(archive, part, listener);
  while (!(await chunks.next()).done);
}

function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
