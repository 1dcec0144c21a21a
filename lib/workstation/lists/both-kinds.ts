import type { IdCollector } from './id-collector';
import { LIST_KINDS, type ListKind } from './list';
import type { ListFile } from './list-file';
import { collectQueryResult } from './query-result';
import { collectTable, findIdColumn, tryHead, type Table } from './table';
import { TextTables } from './text-table';
import { SheetTables } from './xlsx/sheet-tables';
import { readWorkbook } from './xlsx/workbook';

/** The tables that one file may be read as. */
interface Tables {
  /** The table that says that it has IDs of this kind. */
  findHeaded(kind: ListKind): Promise<Table | undefined>;
  /** The table to read even if none says so. */
  choose(kind: ListKind): Promise<Table | undefined>;
}

/** Collects the users and the groups of a file. They may be in one column, in two columns or on two sheets. */
export function collectBothKinds(file: ListFile, list: IdCollector): Promise<void> {
  if (file.format === 'workbook') {
    return readWorkbook(file.path, file.size, (sheets) => collectFrom(new SheetTables(sheets, list), list));
  }
  if (file.format === 'json') return collectQueryResult(file.open(), undefined, list);
  return collectFrom(new TextTables(file.open, file.start), list);
}

async function collectFrom(tables: Tables, list: IdCollector): Promise<void> {
  let last: { table: Table; column: number | undefined } | undefined;
  for (const kind of LIST_KINDS) {
    const table = await tables.findHeaded(kind);
    if (!table) continue;
    const column = findIdColumn(await tryHead(table), kind);
    if (table !== last?.table || column !== last.column) await collectTable(table, kind, list, true);
    last = { table, column };
  }
  const headless = last ? undefined : await tables.choose('user');
  if (headless) await collectTable(headless, 'user', list, true);
}
