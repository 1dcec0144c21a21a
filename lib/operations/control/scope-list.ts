import { MAX_ITEMS } from '../../platform/aem/protocol';
import { IdSet } from '../../platform/text/id-set';

/** Keeps a part within Runtime's 1 MB of parameters, even if each character of its IDs needs several bytes. */
const MAX_PART_BYTES = 500_000;

type IdsAt = (paths: string[]) => Promise<(string | null)[]>;

/**
 * A list in its one canonical form: paths replaced by the IDs that AEM has there, without duplicates, sorted, in parts
 * that fit a request. A path where AEM has nothing stays, and the plan reports it as unknown.
 */
export async function canonicalParts(entries: string[], idsAt: IdsAt): Promise<string[][]> {
  return [...(await lazyCanonicalParts(entries, idsAt))];
}

/** As `canonicalParts`, with one part unpacked at a time. A set may be emptied, so that no list is in memory twice. */
export async function lazyCanonicalParts(entries: string[] | IdSet, idsAt: IdsAt): Promise<Iterable<string[]>> {
  if (entries instanceof IdSet && !entries.find(isPath)) return inParts(entries.sorted());
  const ids = new IdSet();
  for (const entry of entries) if (!isPath(entry)) ids.add(entry);
  for (const part of inParts(entries)) {
    const paths = part.filter(isPath);
    const found = paths.length > 0 ? await idsAt(paths) : [];
    paths.forEach((path, index) => ids.add(found[index] ?? path));
  }
  if (entries instanceof IdSet) entries.clear();
  return inParts(ids.sorted());
}

function isPath(entry: string): boolean {
  return entry.startsWith('/');
}

function* inParts(entries: Iterable<string>): Generator<string[]> {
  let part: string[] = [];
  let bytes = 0;
  for (const entry of entries) {
    part.push(entry);
    bytes += Buffer.byteLength(JSON.stringify(entry));
    if (part.length === MAX_ITEMS || bytes > MAX_PART_BYTES) {
      yield part;
      [part, bytes] = [[], 0];
    }
  }
  if (part.length > 0) yield part;
}
