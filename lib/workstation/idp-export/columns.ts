import type { Header } from '../lists/headed-table';
import { FORMATS, type Format } from './formats';

// In each list the best name comes first.
const OKTA_USER = ['oktausername', 'userlogin'];
const ENTRA_USER = ['userprincipalname', 'upn', 'memberupn'];
const EMAIL = ['mail', 'email', 'emailaddress', 'useremail', 'primaryemail'];
const USER = [...OKTA_USER, 'user', 'username', 'login', 'loginid', ...ENTRA_USER, 'userid', 'uid', 'member', ...EMAIL];
const OTHER_ID = ['objectid', 'userobjectid', 'memberid', 'id', 'externalid'];
const GROUP = ['idpgroup', 'group'];
const GROUP_NAME = ['groupname', 'groupdisplayname'];
const GROUP_ID = ['groupid', 'groupobjectid'];
const STATUS = ['oktauserstatus', 'userstatus', 'accountenabled', 'enabled', 'active', 'status'];

/** The positions of the relevant columns in an export. */
export interface Columns {
  format: Format;
  user: number;
  /** Absent in Entra ID's download, which lists the members of one group. */
  group: number | undefined;
  label: number | undefined;
  /** The user's other identifiers. */
  aliases: number[];
  status: number | undefined;
  /** Entra ID's columns for a member that is not a user. */
  member: { type: number | undefined; id: number | undefined; name: number | undefined };
  /** The note on which columns are read. */
  summary: string;
}

/** The columns of a table of memberships, if this row is its header. */
export function findColumns(header: Header): Columns | undefined {
  if (header.find(...USER) === undefined) return undefined;
  const format = formatOf(header);
  const groupNames = orderGroupNames(format);
  if (header.find(...groupNames) === undefined && !isDownload(header)) return undefined;

  const [user = 0, group] = [header.findOnly(...USER), header.findOnly(...groupNames)];
  const others = (names: string[], taken: number | undefined) =>
    names.flatMap((name) => header.find(name) ?? []).filter((column) => column !== taken);
  const groups = group === undefined ? '' : ` and groups from "${header.titleOf(group)}"`;
  return {
    format,
    user,
    group,
    label: others([...GROUP_NAME, ...GROUP_ID], group)[0],
    aliases: others([...USER, ...OTHER_ID], user).filter((column) => column !== header.find('user', 'member')),
    status: header.find(...STATUS),
    member: {
      type: header.find('membertype', 'objecttype'),
      id: header.find('objectid', 'id'),
      name: header.find('displayname'),
    },
    summary: `Read users from the column "${header.titleOf(user)}"${groups}.`,
  };
}

function formatOf(header: Header): Format {
  if (header.find(...OKTA_USER) !== undefined) return FORMATS.okta;
  return header.find(...ENTRA_USER) === undefined ? FORMATS.table : FORMATS.entra;
}

/** Entra ID asserts a group's object ID unless it is told otherwise. Okta asserts its name. */
function orderGroupNames(format: Format): string[] {
  if (format === FORMATS.okta) return [...GROUP_NAME, ...GROUP];
  return format === FORMATS.entra ? [...GROUP, ...GROUP_ID, ...GROUP_NAME] : [...GROUP, ...GROUP_NAME, ...GROUP_ID];
}

function isDownload(header: Header): boolean {
  return header.find(...ENTRA_USER) !== undefined && header.find('objectid', 'id') !== undefined;
}
