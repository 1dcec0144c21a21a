import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { nameOfInput, namingFile, readInput } from '../lists/input';
import { listFailure, MEGABYTE } from '../lists/list';
import { describeEncoding, openListFile } from '../lists/list-file';
import { FORMATS, type Format } from './formats';
import { describeExport, type IdpExport } from './idp-export';
import { collectJsonMemberships } from './json/memberships';
import { collectMembershipTable, isGuid } from './membership-table';
import { Directory } from './store/directory';

export type { IdpExport };

/** Higher than for a list: a user takes about 1 kB in JSON. */
const MAX_BYTES = 4096 * MEGABYTE;
const TABLE_ENDING = /\.(?:csv|tsv|txt|xlsx)$/i;
/** What an operating system or an open spreadsheet leaves in a folder. */
const CLUTTER = /^(?:\.|~\$|thumbs\.db$|desktop\.ini$)/i;

/**
 * Reads an IdP's export of its memberships: one file, or a folder of tables. Every problem with it is a usage failure.
 * Of a user's other identifiers only hashes are kept, and of other columns nothing.
 */
export async function readIdpExport(given: string): Promise<IdpExport> {
  const directory = new Directory();
  const formats = new Set<Format>();
  const collectUnlessFolder = async (path: string): Promise<string[]> => {
    const tables = await listTables(path);
    if (!tables) formats.add(await collectFile(path, directory, false));
    return tables ?? [];
  };
  for (const table of await readInput(given, collectUnlessFolder, MAX_BYTES)) {
    formats.add(await namingFile(table, () => collectFile(table, directory, true)));
  }
  return namingFile(nameOfInput(given), () => {
    if (directory.accounts.ids.size === 0) throw listFailure('empty', 'names no users; export the memberships again.');
    const limited = [...formats].find(({ groupLimit }) => groupLimit !== undefined);
    return describeExport(directory, limited ?? [...formats][0] ?? FORMATS.table);
  });
}

/** The files in a folder, or nothing if the path is not one. */
async function listTables(path: string): Promise<string[] | undefined> {
  if (!(await stat(path)).isDirectory()) return undefined;
  const names = (await readdir(path)).filter((name) => !CLUTTER.test(name)).sort();
  const other = names.find((name) => !TABLE_ENDING.test(name));
  if (other === undefined) return names.map((name) => join(path, name));
  throw listFailure(
    'ambiguous',
    `contains "${other}", which is not a CSV or XLSX file; give one file, or a folder of tables only.`,
  );
}

async function collectFile(path: string, directory: Directory, isInFolder: boolean): Promise<Format> {
  const file = await openListFile(path, MAX_BYTES);
  const name = basename(path).replace(TABLE_ENDING, '');
  const format =
    file.format === 'json'
      ? await collectJsonMemberships(file, directory)
      : await collectMembershipTable(file, directory, isInFolder || isGuid(name) ? name : undefined);
  const encoding = describeEncoding(file, directory);
  if (encoding) directory.note(encoding);
  return format;
}
