import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import type { Archive } from './archive';
import { parsePart } from './xml-part';

/** A link from one part of a workbook to another. */
export interface Relation {
  id: string;
  /** Such as `worksheet` or `styles`. */
  type: string;
  part: string;
}

/** The links of a part, or those of the whole file if `source` is empty. */
export async function readRelations(archive: Archive, source: string): Promise<Relation[]> {
  const { dir, base } = posix.parse(source);
  const file = posix.join(dir, '_rels', `${base}.rels`);
  const relations: Relation[] = [];
  if (source === '' && !archive.has(file)) return relations;
  await parsePart(archive, file, {
    open(_name, { Id: id, Type: type, Target: target }) {
      if (!id || !type || !target) return;
      const part = posix.resolve('/', dir, target.replaceAll('\\', '/')).slice(1);
      // A link is a URL, and only some programs keep its escapes in the name of the part.
      relations.push({ id, type: posix.basename(type), part: archive.has(part) ? part : unescape(part) });
    },
  });
  return relations;
}
