import { readCell, readHeadedTable } from '../lists/headed-table';
import { listFailure, type Row } from '../lists/list';
import type { ListFile } from '../lists/list-file';
import { findColumns, type Columns } from './columns';
import { FORMATS, type Format } from './formats';
import type { Directory } from './store/directory';

const GUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** An account that is locked out or whose password has expired is not among these: its owner will soon log in again. */
const DISABLED = /^(?:false|no|0|disabled|inactive|deactivated|deprovisioned|suspended|staged|deleted)$/i;
const WITHOUT_HEADER =
  'has no header with the columns "user" and "group"; name the columns so, and give one row for each membership.';

export function isGuid(text: string): boolean {
  return GUID.test(text);
}

/** Reads a table with one row for each membership. `onlyGroup` is the group of a table that has no column for it. */
export async function collectMembershipTable(
  file: ListFile,
  directory: Directory,
  onlyGroup: string | undefined,
): Promise<Format> {
  const readRow = (row: Row, columns: Columns) => {
    const group = columns.group === undefined ? (onlyGroup ?? refuseUnnamedGroup()) : readCell(row, columns.group);
    collectRow(row, columns, group, directory);
  };
  const idColumns = ({ user, group }: Columns) => [user, group];
  const reader = { findColumns, idColumns, withoutHeader: WITHOUT_HEADER, readRow };
  const columns = await readHeadedTable(file, reader, directory);
  directory.note(columns.summary);
  if (columns.group === undefined) directory.note("Took each file's name as the name of its group.");
  return columns.format;
}

function collectRow(row: Row, columns: Columns, groupName: string, directory: Directory): void {
  const { accounts } = directory;
  const peek = (column: number | undefined) => (column === undefined ? '' : (row.cells[column] ?? ''));
  const group = groupName ? directory.addGroup(groupName, peek(columns.label)) : undefined;
  const isEntra = columns.format === FORMATS.entra;

  if (isEntra && /group$/i.test(peek(columns.member.type))) {
    const inner = readCell(row, isGuid(groupName) ? columns.member.id : columns.member.name);
    if (inner && group !== undefined) {
      directory.nest(directory.addGroup(inner), group);
      return;
    }
  }
  const id = readCell(row, columns.user);
  if (!id) {
    if (isEntra || group === undefined) {
      directory.tally('Rows skipped because they name no user');
      return;
    }
    // As with merged cells, where the user stands only in the first of several rows.
    throw listFailure(
      'ambiguous',
      `has a group but no user in row ${row.number}; fill in the user, or delete the row.`,
    );
  }

  const account = accounts.add(id);
  for (const alias of columns.aliases.map(peek)) if (alias !== id) accounts.addAlias(account, alias);
  if (DISABLED.test(peek(columns.status))) accounts.disable(account);
  if (group !== undefined) directory.addMembership(account, group);
}

function refuseUnnamedGroup(): never {
  throw listFailure(
    'ambiguous',
    'lists members but not their group; name each download after its group, as the IdP spells it, and give the ' +
      'folder of all downloads, or add a column "group".',
  );
}
