import { findAlignedTable } from './aligned-table';
import { isComment } from './cells';
import { readRows, type OpenText } from './delimited-rows';
import { countFilled, findHeader } from './header';
import { listFailure, type ListKind, type Row } from './list';
import { findIdColumn, tryHead, type Table } from './table';

const SEPARATORS = ['\t', ',', ';', '|'];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*[\r\n]/i;

/**
 * Reads text as a table. IDs may contain separators, so lines are split only where the file shows that it has
 * columns: by Excel's `sep=` line, or by a header.
 */
export async function openTextTable(open: OpenText, start: string, kind: ListKind): Promise<Table> {
  return new TextTables(open, start).choose(kind);
}

/** The ways to read one text as a table. Each way reads the first rows once, however often it is tried. */
export class TextTables {
  private readonly splits: Table[];
  private readonly lines: Table;
  private readonly isAligned: boolean;
  private readonly namesSeparator: boolean;

  constructor(open: OpenText, start: string) {
    this.splits = listSplits(open, start);
    this.lines = splitAt(undefined, open);
    this.isAligned = findAlignedTable(open, start) !== undefined;
    this.namesSeparator = SEPARATOR_LINE.test(start);
  }

  /** The table to read for IDs of this kind, with or without a header. */
  async choose(kind: ListKind): Promise<Table> {
    const table = (await this.findSplit(kind)) ?? (this.isAligned ? this.splits[0] : undefined);
    if (table) return table;
    const head = await tryHead(this.lines);
    if (!findHeader(head, kind)) refuseUnnamedColumns(head, kind);
    return this.lines;
  }

  /** The table whose header names a column of this kind, if there is one. */
  async findHeaded(kind: ListKind): Promise<Table | undefined> {
    const table = (await this.findSplit(kind)) ?? this.lines;
    return findIdColumn(await tryHead(table), kind) === undefined ? undefined : table;
  }

  private async findSplit(kind: ListKind): Promise<Table | undefined> {
    for (const table of this.splits) {
      if (this.namesSeparator || (await hasColumns(table, kind))) return table;
    }
    return undefined;
  }
}

/** The ways to split a text into columns, the likeliest first. */
export function listSplits(open: OpenText, start: string): Table[] {
  const declared = SEPARATOR_LINE.exec(start)?.[1];
  if (declared) return [splitAt(declared, open, 1)];
  const aligned = findAlignedTable(open, start);
  const splits = SEPARATORS.filter((separator) => start.includes(separator)).map((separator) =>
    splitAt(separator, open),
  );
  return aligned ? [aligned, ...splits] : splits;
}

/** Without a separator, each line is one row. */
function splitAt(separator: string | undefined, open: OpenText, skippedRows = 0): Table {
  return { rows: () => readRows(open, separator, skippedRows), isDelimited: true };
}

async function hasColumns(table: Table, kind: ListKind): Promise<boolean> {
  const head = await tryHead(table);
  const header = findHeader(head, kind);
  if (header) return header.cells.length > 1;
  // A spreadsheet pads a single column with separators when cells beside it were ever used.
  return head.length > 0 && head.every((row) => row.cells.length > 1 && countFilled(row) === 1);
}

function refuseUnnamedColumns(head: Row[], kind: ListKind): void {
  // The first of many lines may be a title.
  const rows = head.slice(head.length > 3 ? 1 : 0).filter((row) => !isComment(row, [0]));
  if (rows.length === 0 || rows.some((row) => row.isQuoted)) return;
  // A comma in a comment is no separator.
  const lines = rows.map((row) => row.cells.join('').replace(/\s#\s.*/, ''));
  const allMatch = (pattern: RegExp) => lines.every((line) => pattern.test(line));
  // External IDs all have one semicolon too, but they end in the same one or two IdP names.
  const endings = new Set(lines.map((line) => line.slice(line.lastIndexOf(';'))));
  if (allMatch(/,/) || allMatch(/;.*;/) || (allMatch(/;/) && endings.size > 2)) {
    throw listFailure(
      'ambiguous',
      `has a comma or semicolon in many lines but no known header; name the column of IDs "${kind} ID", ` +
        'or put that name alone on the first line if each line is one ID.',
    );
  }
}
