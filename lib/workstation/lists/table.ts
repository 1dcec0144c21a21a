import { isFailure } from '../../platform/failure';
import { COMMENT, isComment, readId, readReportedId, refuseSurplusCells } from './cells';
import { chooseColumns, countFilled, findHeader, HEAD_ROWS, repeatsHeader, type Columns } from './header';
import type { IdCollector } from './id-collector';
import { listFailure, otherKind, parseKind, type ListKind, type Row } from './list';

export interface Table {
  /** The filled rows with their cells trimmed, from the top each time. */
  rows(): AsyncIterable<Row>;
  /** Whether a separator inside an ID could have split it over two cells. */
  isDelimited: boolean;
}

/** Reads the rows that may contain the header into `head`. */
export async function readHead(table: Table, head: Row[] = []): Promise<Row[]> {
  for await (const row of table.rows()) {
    if (head.push(row) === HEAD_ROWS) break;
  }
  return head;
}

const heads = new WeakMap<Table, Row[]>();

/** The rows that may contain the header, as far as they can be read. They are read once for each table. */
export async function tryHead(table: Table): Promise<Row[]> {
  const known = heads.get(table);
  if (known) return known;
  const head: Row[] = [];
  try {
    await readHead(table, head);
  } catch (error) {
    // Quotes that make no sense with this separator may with another. The rows before them still count.
    if (!isFailure(error)) throw error;
  }
  heads.set(table, head);
  return head;
}

/** The column that contains IDs of this kind, if the first rows have a header that names one. */
export function findIdColumn(head: Row[], kind: ListKind): number | undefined {
  const header = findHeader(head, kind);
  return header && chooseColumns(header, kind)?.id;
}

/**
 * Collects the IDs of a text file or a sheet: from the column its header names, or else from its only column. With
 * `anyType`, a row counts also if its type is the other kind.
 */
export async function collectTable(table: Table, kind: ListKind, list: IdCollector, anyType = false): Promise<void> {
  const head = await tryHead(table);
  const header = findHeader(head, kind);
  if (!header) return collectOnlyColumn(table, kind, list);

  const columns = chooseColumns(header, kind);
  if (!columns) {
    throw listFailure(
      'wrong-kind',
      `has the columns of a list of ${otherKind(kind)}s; give a list with a "${kind} ID" column.`,
    );
  }
  const titles = head.indexOf(header);
  list.note(`Took row ${header.number} as the header and read the column "${header.cells[columns.id] ?? ''}".`);
  if (titles > 0) list.note(`Rows skipped above the header: ${titles}.`);

  for await (const row of table.rows()) {
    if (row.number <= header.number) continue;
    if (isComment(row, [columns.id])) {
      list.tally('Comment lines skipped');
      continue;
    }
    if (table.isDelimited) refuseSurplusCells(row, header);
    if (repeatsHeader(row, header, columns.id)) list.tally('Repeated headers skipped');
    else if (isAboutOthers(row, columns, kind) && !anyType)
      list.tally(`Rows skipped because their type is not ${kind}`);
    else collectRow(row, header, columns, list);
  }
}

function collectRow(row: Row, header: Row, columns: Columns, list: IdCollector): void {
  const id = columns.isReport ? readReportedId(row, columns.id) : readId(row, columns.id);
  const { fallback = columns.id } = columns;
  const reference = id || readId(row, fallback);
  if (!reference) {
    list.tally('Rows skipped because they have no ID');
    return;
  }
  if (!id) list.tally(`Rows without an ID that were read from "${header.cells[fallback] ?? ''}"`);
  list.add(reference, 'row', row.number);
}

async function collectOnlyColumn(table: Table, kind: ListKind, list: IdCollector): Promise<void> {
  list.note('Found no header, so read each row as one ID or path.');
  for await (const row of table.rows()) {
    const column = row.cells.findIndex(Boolean);
    if (COMMENT.test(row.cells[column] ?? '')) {
      list.tally('Comment lines skipped');
      continue;
    }
    if (countFilled(row) > 1) {
      throw listFailure(
        'ambiguous',
        `has several columns in row ${row.number} but no header that says which column has the IDs; ` +
          `name that column "${kind} ID".`,
      );
    }
    list.add(readId(row, column), 'row', row.number);
  }
}

function isAboutOthers(row: Row, { id, type, isReport }: Columns, kind: ListKind): boolean {
  if (type === undefined) return false;
  const stated = parseKind(row.cells[type] ?? '');
  if (isReport && !stated && row.cells[id]) {
    throw listFailure('ambiguous', `has a type in row ${row.number} that is neither "user" nor "group"; correct it.`);
  }
  return stated === otherKind(kind);
}
