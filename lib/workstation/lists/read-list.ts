import { collectBothKinds } from './both-kinds';
import { IdCollector } from './id-collector';
import { readInput } from './input';
import { listFailure, type ListKind } from './list';
import { describeEncoding, openListFile, type ListFile } from './list-file';
import { collectQueryResult } from './query-result';
import { collectTable } from './table';
import { openTextTable } from './text-table';
import { collectWorkbook } from './xlsx/workbook';

/**
 * Reads the IDs or repository paths from an operator's list, in file order and once each. `notes` say what was
 * assumed. A list that names nobody is a usage failure, like every other problem with the file.
 */
export async function readList(file: string, kind: ListKind): Promise<{ ids: string[]; notes: string[] }> {
  const { ids, notes } = await collectList(file, kind);
  return { ids, notes };
}

/** As `readList`, but leaves the IDs packed. */
export function collectList(given: string, kind: ListKind): Promise<IdCollector> {
  return collect(given, `names no ${kind}s, and an empty list never means everyone`, async (file, list) => {
    if (file.format === 'workbook') await collectWorkbook(file.path, file.size, kind, list);
    else if (file.format === 'json') await collectQueryResult(file.open(), kind, list);
    else await collectTable(await openTextTable(file.open, file.start, kind), kind, list);
  });
}

/** As `collectList`, for a list that may name users, groups or both. */
export function collectMixedList(given: string): Promise<IdCollector> {
  return collect(given, 'names no users and no groups', collectBothKinds);
}

function collect(
  given: string,
  whenEmpty: string,
  fill: (file: ListFile, list: IdCollector) => Promise<void>,
): Promise<IdCollector> {
  return readInput(given, async (path) => {
    const list = new IdCollector();
    const file = await openListFile(path);
    await fill(file, list);
    const encoding = describeEncoding(file, list.set);
    if (encoding) list.note(encoding);
    if (list.set.size === 0) throw listFailure('empty', `${whenEmpty}; add at least one ID.`);
    return list;
  });
}
