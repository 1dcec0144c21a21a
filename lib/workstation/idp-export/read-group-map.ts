import { readCell, readHeadedTable, type Header } from '../lists/headed-table';
import { readInput } from '../lists/input';
import { listFailure, type Row } from '../lists/list';
import { describeEncoding, openListFile } from '../lists/list-file';
import { Notes } from '../lists/notes';

/** A local group's ID, and the name of the IdP's group whose members are to get the local group. */
export interface GroupLink {
  group: string;
  idpGroup: string;
}

type Columns = Record<keyof GroupLink, number>;

const WITHOUT_HEADER =
  'has no header with the columns "group" and "idpGroup"; give a table with the ID in AEM under "group", and the ' +
  'IdP\'s name under "idpGroup".';

/** Reads a map, in file order and with each pair once. A group may have several rows, on either side. */
export function readGroupMap(given: string, notes = new Notes()): Promise<GroupLink[]> {
  return readInput(given, async (path) => {
    const links = new Map<string, GroupLink>();
    const readRow = (row: Row, columns: Columns) => {
      const link = readLink(row, columns);
      const key = `${link.group.toLowerCase()}\n${link.idpGroup}`;
      if (!links.has(key)) links.set(key, link);
    };
    const file = await openListFile(path);
    const idColumns = ({ group, idpGroup }: Columns) => [group, idpGroup];
    await readHeadedTable(file, { findColumns, idColumns, withoutHeader: WITHOUT_HEADER, readRow }, notes);
    if (links.size === 0) throw listFailure('empty', 'links no groups; add a row, or leave out --map.');

    const all = [...links.values()];
    const names = all.flatMap(({ group, idpGroup }) => [group, idpGroup]);
    const encoding = describeEncoding(file, names);
    if (encoding) notes.note(encoding);
    return all;
  });
}

function findColumns(header: Header): Columns | undefined {
  if (header.find('idpgroup') === undefined) return undefined;
  const [group, idpGroup] = [header.findOnly('group', 'localgroup', 'aemgroup'), header.findOnly('idpgroup')];
  return group === undefined || idpGroup === undefined ? undefined : { group, idpGroup };
}

function readLink(row: Row, columns: Columns): GroupLink {
  const [group, idpGroup] = [readCell(row, columns.group), readCell(row, columns.idpGroup)];
  if (group && idpGroup) return { group, idpGroup };
  const missing = group ? 'idpGroup' : 'group';
  throw listFailure('damaged', `has no ${missing} in row ${row.number}; fill it in, or delete the row.`);
}
