import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { isFiller, trimCell, type Row } from './list';
import type { Table } from './table';

/** PowerShell's `Format-Table` and `sqlcmd` put dashes under the name of each column. */
const UNDERLINES = /^ *-+(?: +-+)+ *$/m;
const SHORTENED = /(?:…|\.\.\.)$/;

/** The text as a table whose columns are lined up with spaces, if its first lines show that it is one. */
export function findAlignedTable(open: () => Readable, start: string): Table | undefined {
  const underlines = UNDERLINES.exec(start)?.[0];
  if (!underlines) return undefined;
  const columnStarts = [...underlines.matchAll(/-+/g)].map(({ index }) => index);
  return { rows: () => readRows(open(), columnStarts.slice(1)), isDelimited: false };
}

async function* readRows(input: Readable, borders: number[]): AsyncGenerator<Row> {
  let number = 0;
  try {
    for await (const line of createInterface({ input, crlfDelay: Infinity })) {
      const cells = cutAt(line, borders);
      const shortened = cells.flatMap((cell, column) => (SHORTENED.test(cell) ? column : []));
      const row = { number: ++number, cells, shortened };
      if (!isFiller(row)) yield row;
    }
  } finally {
    input.destroy();
  }
}

/** Numbers are aligned to the right, so a long one begins before its column does. */
function cutAt(line: string, borders: number[]): string[] {
  const cuts = borders.map((border) => (/\S/.test(line.charAt(border)) ? line.lastIndexOf(' ', border) + 1 : border));
  return [0, ...cuts].map((from, column) => trimCell(line.slice(from, cuts[column])));
}
