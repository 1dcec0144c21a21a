import { createHash } from 'node:crypto';
import { findRoot, isAtOrBelow, type FilterRoot } from '../../../vault/filter';
import { ADMIN_GROUPS, BUILT_IN_USERS, isTwinOf, type StoredIdentities } from '../memberships';
import { createFinding, type Place, type ScanFinding } from '../../finding';
import { checkFolders } from './check-folders';
import type { HomeNode } from './home-content';

const FILTER_FILE = 'META-INF/vault/filter.xml';
const IDENTITY_TYPES = ['rep:User', 'rep:SystemUser', 'rep:Group'];

export interface PackageFilter {
  file: string;
  roots: FilterRoot[];
}

/** What the rest of the project tells about the identities that a package refers to. */
interface Known {
  stored: StoredIdentities;
  idpNames: string[];
}

/** How a package installs a node: where that is decided, and whether it overwrites an identity that exists. */
interface Installation {
  place: Place;
  overwrites: boolean;
  how: string;
}

export function listPackagedNonUsers(nodes: HomeNode[]): string[] {
  return nodes.filter(({ type }) => type === 'rep:Group' || type === 'rep:SystemUser').map(({ id }) => id);
}

/** Checks what content packages install under `/home`. */
export function checkPackages(nodes: HomeNode[], filters: PackageFilter[], known: Known): ScanFinding[] {
  const identities = nodes.filter(({ type = '' }) => IDENTITY_TYPES.includes(type));
  const memberLists = nodes.filter(({ members }) => members.length > 0);
  const idsByUuid = new Map([
    ...[...known.stored.ids]
      .flatMap((id) => [id, ...known.idpNames.map((idpName) => `${id};${idpName}`)])
      .map((id) => [uuidOf(id), id] as const),
    ...identities.map(({ id, uuid }) => [uuid ?? uuidOf(id), id] as const),
  ]);
  // A long member list continues in nodes below the group.
  const membersOf = (group: HomeNode) =>
    memberLists
      .filter(({ packageFolder, path }) => packageFolder === group.packageFolder && isAtOrBelow(path, group.path))
      .flatMap(({ members }) => members.map((uuid) => idsByUuid.get(uuid) ?? uuid));

  return [
    ...filters.flatMap(({ file, roots }) => {
      const own = identities.filter((node) => filterFileOf(node) === file).map(({ path }) => path);
      return checkFolders(file, roots, own);
    }),
    ...identities.flatMap((node) => {
      const installation = findInstallation(node, filters);
      if (!installation || node.type === 'rep:SystemUser') return [];
      if (node.type === 'rep:User') return checkUser(node, installation);
      return checkGroup(node, installation, membersOf(node), known.stored);
    }),
  ];
}

function findInstallation(node: HomeNode, filters: PackageFilter[]): Installation | undefined {
  const filter = filters.find(({ file }) => file === filterFileOf(node));
  if (!filter) return { place: node, overwrites: true, how: 'no filter.xml was read, so the default mode is assumed' };
  const root = findRoot(filter.roots, node.path);
  if (!root) return undefined;
  const how = `the filter for ${root.root} has the mode ${root.mode}`;
  return { place: { file: filter.file, line: root.line }, overwrites: !root.mode.startsWith('merge'), how };
}

function checkUser(user: HomeNode, { overwrites, how }: Installation): ScanFinding[] {
  if (BUILT_IN_USERS.includes(user.id)) return [];
  if (overwrites) return [createFinding('package-replaces-user', user, `Overwrites the user "${user.id}": ${how}.`)];
  return user.isExternal ? [] : [createFinding('provisioned-user', user, `Creates the user "${user.id}".`)];
}

function checkGroup(
  group: HomeNode,
  installation: Installation,
  members: string[],
  stored: StoredIdentities,
): ScanFinding[] {
  const { id, isExternal } = group;
  if (isExternal || id === 'everyone' || ADMIN_GROUPS.includes(id)) return [];
  const findings: ScanFinding[] = [];
  if (!members.some((member) => isTwinOf(id, member))) {
    const { place, overwrites, how } = installation;
    findings.push(
      overwrites
        ? createFinding('package-unlinks-twin', place, `Overwrites the group "${id}": ${how}.`)
        : createFinding('provisioned-group', group, `Creates the group "${id}".`),
    );
  }
  const [user, ...others] = members.filter((member) => !stored.has(member));
  if (user !== undefined) {
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    findings.push(createFinding('provisioned-membership', group, `rep:members adds "${user}"${more} to "${id}".`));
  }
  return findings;
}

function filterFileOf({ packageFolder }: HomeNode): string {
  return packageFolder + FILTER_FILE;
}

/** Oak derives an identity's UUID from its ID in lower case, as Java's `UUID.nameUUIDFromBytes` does. */
function uuidOf(id: string): string {
  const bytes = createHash('md5').update(id.toLowerCase()).digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x30, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
