import type { IdCollector } from './id-collector';
import { streamEntries } from './json-entries';
import { listFailure, otherKind, parseKind, trimCell, type ListKind } from './list';

const ID_PROPERTIES = ['rep:authorizableId', 'authorizableId', 'id'];
const PATH_PROPERTIES = ['jcr:path', 'path'];

type Properties = Map<string, unknown>;

/** Collects the hits of a QueryBuilder result, or the entries of a JSON array. Without a kind, all of them count. */
export async function collectQueryResult(
  json: AsyncIterable<string>,
  kind: ListKind | undefined,
  list: IdCollector,
): Promise<void> {
  let count = 0;
  const rest = await streamEntries(json, (value) => {
    const entry = propertiesOf(value);
    count += 1;
    if (kind && parseKind(pick(entry, ['jcr:primaryType', 'type']) ?? '') === otherKind(kind)) {
      list.tally(`Entries skipped because their type is not ${kind}`);
      return;
    }
    const id = pick(entry, ID_PROPERTIES);
    const reference = id ?? pick(entry, PATH_PROPERTIES);
    if (!reference) {
      throw listFailure(
        'damaged',
        `has neither an ID nor a path in entry ${count}; query with p.hits=selective&p.properties=rep:authorizableId.`,
      );
    }
    list.tally(id ? 'JSON entries read by ID' : 'JSON entries read by path');
    list.add(reference, 'entry', count);
  });

  const summary = propertiesOf(rest);
  if (String(summary.get('success')) === 'false') {
    throw listFailure('damaged', 'is the result of a query that failed; correct the query and save its result again.');
  }
  if (!Array.isArray(rest) && !Array.isArray(summary.get('hits'))) {
    throw listFailure('unreadable', 'is JSON without "hits"; give a QueryBuilder result or an array of IDs.');
  }
  refuseCutShort(summary, count);
}

function refuseCutShort(summary: Properties, count: number): void {
  const read = (name: string) => Number(summary.get(name) ?? 0);
  const total = Math.max(read('total'), read('results'), read('offset') + count);
  if (total === count && String(summary.get('more')) !== 'true') return;
  throw listFailure(
    'cut-short',
    `is a QueryBuilder result that was cut short after ${count}${total > count ? ` of ${total}` : ''} hits; ` +
      'run the query again with p.limit=-1 and without p.offset or p.guessTotal.',
  );
}

function pick(entry: Properties, names: string[]): string | undefined {
  return names
    .map((name) => entry.get(name))
    .map((value) => (typeof value === 'string' || Number.isSafeInteger(value) ? trimCell(String(value)) : ''))
    .find(Boolean);
}

function propertiesOf(value: unknown): Properties {
  return new Map(typeof value === 'object' && value !== null ? Object.entries(value) : [['id', value]]);
}
