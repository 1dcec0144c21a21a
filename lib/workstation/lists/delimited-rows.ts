import { pipeline, type Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { isFiller, listFailure, MEGABYTE, trimCell, type Row } from './list';

/** Confluence and Jira double the bars in a table's header, and not in its rows. */
const WIKI_HEADER = /^\|\|(?:[^|]+\|\|)+$/;
const QUOTED = /^"((?:[^"]|"")*)"$/;

/** Opens a decoded text file from its start. */
export type OpenText = () => Readable;

/** Streams the filled rows of a text, split at the separator if one is given. */
export async function* readRows(
  open: OpenText,
  separator: string | undefined,
  skippedRows: number,
): AsyncGenerator<Row> {
  const parser = parse({
    // No ID contains a tab, so it separates cells even in a plain list.
    delimiter: separator ?? '\t',
    quote: separator !== undefined,
    trim: separator !== undefined && separator !== '\t',
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MEGABYTE,
  });
  let number = 0;
  let hasHadColumns = false;
  try {
    for await (const record of pipeline(open(), parser, () => undefined) as AsyncIterable<string[]>) {
      number += 1;
      const mayBeWikiHeader: boolean = separator === '|' && !hasHadColumns;
      const cells: string[] = (mayBeWikiHeader ? withSingleBars(record) : record).map(trimCell);
      hasHadColumns ||= cells.length > 1;
      const row = separator === undefined ? unquote({ number, cells }) : { number, cells };
      if (number > skippedRows && !isFiller(row)) yield row;
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser's own message quotes the row, which may contain more than IDs.
    const cause = error.code === 'CSV_MAX_RECORD_SIZE' ? 'a row of over 1 MB' : 'an unmatched double quote';
    throw listFailure('damaged', `has ${cause} in row ${Number(error.records) + 1}; correct it, or export it again.`);
  }
}

function withSingleBars(record: string[]): string[] {
  const line = record.join('|');
  return WIKI_HEADER.test(line) ? line.split('||') : record;
}

function unquote(row: Row): Row {
  if (row.cells.some((cell) => /^"[^"]*$/.test(cell))) {
    throw listFailure('damaged', `has an unmatched double quote in row ${row.number}; correct it.`);
  }
  if (!row.cells.some((cell) => QUOTED.test(cell))) return row;
  const cells = row.cells.map((cell) => trimCell(QUOTED.exec(cell)?.[1]?.replaceAll('""', '"') ?? cell));
  return { number: row.number, cells, isQuoted: true };
}
