import { fromPrintable } from '../../platform/text/printable';
import { countFilled } from './header';
import { listFailure, trimCell, type Row } from './list';

/** What a spreadsheet leaves of `123456789012` or `-ann` in a file that it saves as text. */
const SPREADSHEET_DAMAGE = /^(?:\d(?:[.,]\d+)?E\+\d\d|#(?:NAME\?|VALUE!|REF!|N\/A))$/;
/** How a script keeps a spreadsheet from turning `00123` into a number. */
const TEXT_FORMULA = /^="(.*)"$/;
export const COMMENT = /^#(\s|$)/;
const FORMULA_GUARD = /^'(?=[=+\-@\t\r'])/;

/** The text of a cell, unless a spreadsheet has damaged it. */
export function readId(row: Row, column: number): string {
  const id = row.cells[column] ?? '';
  if (row.damaged?.includes(column) || SPREADSHEET_DAMAGE.test(id)) {
    throw listFailure(
      'damaged',
      `has an ID in row ${row.number} that a spreadsheet turned into a date, an error or a rounded number (${id}); ` +
        'format the column as text and enter the IDs again.',
    );
  }
  if (row.shortened?.includes(column)) {
    throw listFailure(
      'cut-short',
      `has an ID in row ${row.number} that PowerShell has shortened (${id}); use Export-Csv instead of Format-Table.`,
    );
  }
  return id.replace(TEXT_FORMULA, '$1');
}

export function refuseSurplusCells(row: Row, header: Row): void {
  if (row.cells.findLastIndex(Boolean) < header.cells.length) return;
  throw listFailure(
    'ambiguous',
    `has more cells in row ${row.number} than in its header; put double quotes around values that contain the separator.`,
  );
}

/** A column other than the ID column may have values that begin with `#`, such as ticket numbers. */
export function isComment(row: Row, idColumns: (number | undefined)[]): boolean {
  return COMMENT.test(row.cells[0] ?? '') && (idColumns.includes(0) || countFilled(row) === 1);
}

/** The product's own report has each ID exactly as in AEM, even an ID that looks like a spreadsheet's error. */
export function readReportedId(row: Row, column: number): string {
  const cell = row.damaged?.includes(column) ? readId(row, column) : (row.cells[column] ?? '');
  return fromPrintable(trimCell(cell.replace(FORMULA_GUARD, '')));
}
