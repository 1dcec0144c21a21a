import { listFailure, otherKind, type ListKind, type Row } from './list';

/** How many filled rows are searched for the header. */
export const HEAD_ROWS = 30;

// Names are compared in lower case and without punctuation. In each list the best name comes first.
const OWN_NAMES = {
  user: ['userid', 'userids', 'username', 'usernames', 'loginid', 'uid', 'login', 'user'],
  group: ['groupid', 'groupids', 'usergroupname', 'groupname', 'groupnames', 'group'],
};
const EXACT_NAMES = ['repauthorizableid', 'authorizableid'];
const BARE_NAMES = ['id', 'ids'];
const PATH_NAMES = ['jcrpath', 'path'];
const EMAIL_NAMES = ['emailaddress', 'email'];
const TYPE_NAMES = ['type', 'jcrprimarytype'];

/** Column names that somebody's ID could be as well. */
const WORDS = new Set(['id', 'ids', 'uid', 'login', 'user', 'users', 'group', 'groups', 'path', 'email']);

/** The positions of the relevant columns in a table. */
export interface Columns {
  id: number;
  /** Read where the ID cell is empty. */
  fallback?: number;
  type?: number;
  /** Whether this is our own CSV report. */
  isReport: boolean;
}

/** Finds the header among the first filled rows, taking care not to mistake an ID such as `user;idp` for one. */
export function findHeader(head: Row[], kind: ListKind): Row | undefined {
  return head.find((row, index) => {
    const known = namesOf(row).filter((name) => isKnown(name, kind, row));
    if (known.length === 0) return false;
    const above = head.slice(0, index);
    const below = head.slice(index + 1);
    const isCertain = known.some((name) => !WORDS.has(name));
    if (countFilled(row) > 1) {
      return (
        isCertain ||
        (looksLikeColumns(row, below) && (known.length > 1 || countFilled(row) > 2 || areTitles(above, row)))
      );
    }
    // A lone "Users" above a wider header is that table's title.
    if (findHeader(below.filter(isWide), kind)) return false;
    if (areTitles(above, row) || (isCertain && above.length === 1)) return true;
    if (!isCertain) return false;
    throw listFailure(
      'ambiguous',
      `has a header in row ${row.number}, below rows that look like IDs; move the header to the top, or delete those rows.`,
    );
  });
}

/** Picks the columns to read, or nothing if the table is about the other kind of identity. */
export function chooseColumns(header: Row, kind: ListKind): Columns | undefined {
  const names = namesOf(header);
  const find = (wanted: string[]) => wanted.map((name) => names.indexOf(name)).find((column) => column >= 0);
  const own = find(OWN_NAMES[kind]) ?? (isWide(header) ? undefined : find([`${kind}s`]));
  const type = find(TYPE_NAMES);
  const foreign = find(OWN_NAMES[otherKind(kind)].filter((name) => !WORDS.has(name)));
  if (own === undefined && foreign !== undefined) return undefined;

  const path = find(PATH_NAMES);
  const email = kind === 'user' ? find(EMAIL_NAMES) : undefined;
  const id = find(EXACT_NAMES) ?? own ?? find(BARE_NAMES) ?? path ?? email;
  if (id === undefined) return undefined;
  if (names.filter((name) => name === names[id]).length > 1) {
    throw listFailure('ambiguous', `has two columns named "${header.cells[id] ?? ''}"; delete or rename one.`);
  }
  return {
    id,
    // Only the Admin Console's "Username" is known to mean the e-mail address when it is empty.
    fallback: path ?? (names[id] === 'username' ? email : undefined),
    type,
    isReport: names[id] === 'id' && type !== undefined && find(['before', 'after', 'outcome', 'reason']) !== undefined,
  };
}

/** Whether a row is the header again, as where two exports were joined. */
export function repeatsHeader(row: Row, header: Row, column: number): boolean {
  if (row.cells[column] !== header.cells[column]) return false;
  const names = namesOf(header);
  return isWide(header) ? namesOf(row).join() === names.join() : !WORDS.has(names[column] ?? '');
}

export function countFilled(row: Row): number {
  return row.cells.filter(Boolean).length;
}

function isWide(row: Row): boolean {
  return countFilled(row) > 1;
}

function namesOf(row: Row): string[] {
  return row.cells.map((cell) => cell.toLowerCase().replace(/[\s_:*-]/g, ''));
}

function isKnown(name: string, kind: ListKind, row: Row): boolean {
  if (name === `${kind}s`) return !isWide(row);
  if (OWN_NAMES[otherKind(kind)].includes(name)) return !WORDS.has(name);
  if (EMAIL_NAMES.includes(name)) return kind === 'user' || isWide(row);
  return [OWN_NAMES[kind], EXACT_NAMES, BARE_NAMES, PATH_NAMES].some((names) => names.includes(name));
}

/** Under a real header most rows have several cells, and they do not repeat its words. */
function looksLikeColumns(header: Row, below: Row[]): boolean {
  const repeats = header.cells.some((cell, column) => cell !== '' && cell === below[0]?.cells[column]);
  return !repeats && below.filter((row) => row.cells.length > 1).length * 2 >= below.length;
}

/** Titles are phrases, or are set off from the header by a blank row. */
function areTitles(above: Row[], header: Row): boolean {
  const isSetOff = above.length === 1 && above[0]?.number !== header.number - 1;
  return isSetOff || above.every((row) => /\s/.test(row.cells.join(' ').trim()));
}
