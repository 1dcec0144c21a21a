import { isComment, readId, refuseSurplusCells } from './cells';
import { checkId, listFailure, type Row } from './list';
import type { ListFile } from './list-file';
import type { Notes } from './notes';
import { tryHead, type Table } from './table';
import { listSplits } from './text-table';
import { readSheetHead, type SheetTable } from './xlsx/sheet-tables';
import { readWorkbook } from './xlsx/workbook';

const LAST_SPREADSHEET_ROW = 1_048_576;

/** A row that may name a table's columns. */
export class Header {
  private readonly names: string[];

  constructor(readonly row: Row) {
    this.names = namesOf(row);
  }

  /** The column with the first of these names, which are in lower case and without punctuation. */
  find(...wanted: string[]): number | undefined {
    return wanted.map((name) => this.names.indexOf(name)).find((column) => column >= 0);
  }

  /** As `find`, for a column whose name must not be there twice. */
  findOnly(...wanted: string[]): number | undefined {
    const column = this.find(...wanted);
    if (column === undefined || this.names.lastIndexOf(this.names[column] ?? '') === column) return column;
    throw listFailure('ambiguous', `has two columns named "${this.titleOf(column)}"; delete or rename one.`);
  }

  titleOf(column: number): string {
    return this.row.cells[column] ?? '';
  }

  /** Whether a row has the same column names, in any order. */
  hasSameNames({ cells }: Row): boolean {
    const titles = this.row.cells.filter(Boolean);
    return titles.every((title) => cells.includes(title));
  }
}

/** How to read one kind of table. */
export interface TableReader<Columns> {
  /** The columns, if this row is the header. */
  findColumns(header: Header): Columns | undefined;
  /** What a file without such a header lacks, and the remedy. */
  withoutHeader: string;
  /** The columns that contain IDs. */
  idColumns(columns: Columns): (number | undefined)[];
  readRow(row: Row, columns: Columns): void;
}

interface Found<Columns> {
  table: Table;
  header: Header;
  columns: Columns;
}

/** Streams a table of several named columns, from text or from the one sheet that has them. Returns the columns. */
export async function readHeadedTable<Columns>(
  file: ListFile,
  reader: TableReader<Columns>,
  notes: Notes,
): Promise<Columns> {
  if (file.format === 'workbook') {
    return readWorkbook(file.path, file.size, async (sheets) =>
      readRows(await findSheet(sheets, reader, notes), reader, notes),
    );
  }
  for (const table of listSplits(file.open, file.start)) {
    const found = findIn(table, await tryHead(table), reader);
    if (found) return readRows(found, reader, notes);
  }
  throw listFailure('ambiguous', reader.withoutHeader);
}

/** The ID in a cell. It is empty where the table has no such column. */
export function readCell(row: Row, column: number | undefined): string {
  if (column === undefined) return '';
  return checkId(readId(row, column), 'row', row.number);
}

async function findSheet<Columns>(
  sheets: SheetTable[],
  reader: TableReader<Columns>,
  notes: Notes,
): Promise<Found<Columns>> {
  const fitting: (Found<Columns> & { name: string })[] = [];
  for (const sheet of sheets) {
    const found = findIn(sheet, await readSheetHead(sheet), reader);
    if (found) fitting.push({ ...found, name: `"${sheet.name}"` });
  }
  const [only, ...others] = fitting;
  if (!only) throw listFailure('ambiguous', reader.withoutHeader);
  if (others.length > 0) {
    const names = fitting.map(({ name }) => name).join(', ');
    throw listFailure(
      'ambiguous',
      `has several sheets with these columns (${names}); join them, or delete all but one.`,
    );
  }
  notes.note(`Read the sheet ${only.name}.`);
  return only;
}

function findIn<Columns>(table: Table, head: Row[], reader: TableReader<Columns>): Found<Columns> | undefined {
  for (const row of head) {
    const header = new Header(row);
    const columns = reader.findColumns(header);
    if (columns) return { table, header, columns };
  }
  return undefined;
}

async function readRows<Columns>(
  { table, header, columns }: Found<Columns>,
  reader: TableReader<Columns>,
  notes: Notes,
): Promise<Columns> {
  let last = 0;
  for await (const row of table.rows()) {
    last = row.number;
    if (row.number < header.row.number) notes.tally('Rows skipped above the header');
    if (row.number <= header.row.number) continue;
    if (isComment(row, reader.idColumns(columns))) {
      notes.tally('Comment lines skipped');
      continue;
    }
    if (table.isDelimited) refuseSurplusCells(row, header.row);
    if (!header.hasSameNames(row)) reader.readRow(row, columns);
    else if (namesOf(row).join() === namesOf(header.row).join()) notes.tally('Repeated headers skipped');
    else throw listFailure('ambiguous', `has its columns in another order from row ${row.number} on; use one order.`);
  }
  if (last === LAST_SPREADSHEET_ROW) {
    throw listFailure(
      'cut-short',
      `ends at row ${last}, where a spreadsheet cuts off a longer file; give the original export.`,
    );
  }
  return columns;
}

function namesOf(row: Row): string[] {
  return row.cells.map((cell) => cell.toLowerCase().replace(/[\s_:.*-]/g, ''));
}
