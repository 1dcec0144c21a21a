import { isFiller, trimCell, type Row } from '../list';
import type { Archive } from './archive';
import { formatNumericId, formatText } from './number-formats';
import { RichText, type SharedStrings } from './shared-strings';
import { streamPart, type Attributes } from './xml-part';

const LAST_COLUMN = 16_384;

/** What the sheets of one workbook share. */
export interface Workbook {
  archive: Archive;
  strings: SharedStrings;
  formats: string[];
}

export type SheetRow = Row & { isHidden: boolean };

/** Streams the filled rows of a sheet as the text that their cells show. */
export async function* readSheet(workbook: Workbook, part: string): AsyncGenerator<SheetRow> {
  const finished: SheetRow[] = [];
  const inlineText = new RichText();
  let row: SheetRow = { number: 0, cells: [], isHidden: false };
  let cell: Attributes = {};
  let value: string | undefined;
  let hasFormula = false;

  function endCell(): void {
    const column = cell.r ? parseColumn(cell.r.toUpperCase()) : row.cells.length;
    // A formula has no value until a spreadsheet has calculated it.
    const isUncalculated = hasFormula && (value === undefined || (value === '' && cell.t !== 'str'));
    const text = showValue(workbook, cell, inlineText.take() || (value ?? ''));
    if (text === '' && cell.r && !isUncalculated) return;
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = isUncalculated ? 'a formula without a value' : trimCell(text ?? value ?? '');
    if (text === undefined || isUncalculated) (row.damaged ??= []).push(column);
  }

  const chunks = streamPart(workbook.archive, part, {
    open(name, attributes) {
      if (name === 'c') [cell, value, hasFormula] = [attributes, undefined, false];
      else if (name === 'f') hasFormula = true;
      else if (name === 'row') row = startRow(attributes, row);
      else inlineText.open(name);
    },
    close(name, text) {
      if (name === 'v') value = text;
      else if (name === 'c') endCell();
      else if (name !== 'row') inlineText.close(name, text);
      else if (!isFiller(row)) finished.push(row);
    },
  });
  try {
    while (!(await chunks.next()).done) yield* finished.splice(0);
  } finally {
    await chunks.return(undefined);
  }
}

function startRow({ r, hidden }: Attributes, previous: Row): SheetRow {
  return { number: Number(r ?? previous.number + 1), cells: [], isHidden: hidden === '1' || hidden === 'true' };
}

function showValue({ strings, formats }: Workbook, { t: type = 'n', s: style }: Attributes, value: string) {
  const format = formats[Number(style ?? 0)] ?? '';
  if (value === '' || type === 'str' || type === 'inlineStr') return formatText(value, format);
  if (type === 's') return formatText(strings.get(Number(value)), format);
  if (type === 'b') return String(value === '1');
  return type === 'n' ? formatNumericId(value, format) : undefined;
}

/** `C7` is in column 2. */
function parseColumn(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at += 1) column = column * 26 + reference.charCodeAt(at) - 64;
  if (column < 1 || column > LAST_COLUMN) throw new Error('a cell lies outside its sheet');
  return column - 1;
}
