import { compileJavaPattern } from '../../vault/java-pattern';
import { createFinding, type ScanFinding } from '../finding';
import type { AcToolEntry } from './actool-file';
import {
  BUILT_IN_USERS,
  checkMembership,
  hasVariable,
  ONLY_BUILT_IN_USERS,
  type StoredIdentities,
} from './memberships';

const OWN_PATTERN = 'unmanagedExternalMembersRegex';
const DEFAULT_PATTERNS = ['defaultUnmanagedExternalMembersRegex', 'keepExistingMembershipsForGroupNamesRegEx'];

/**
 * The tool merges its files, so the global settings of one apply to the groups of all.
 * The twins must be safe in every environment that spells out an IdP's name.
 */
export function checkAcTool(entries: AcToolEntry[], ...idpNamesByEnvironment: string[][]): ScanFinding[] {
  const idpNames = idpNamesByEnvironment.filter((names) => names.length > 0);
  const defaults = entries
    .filter(({ section }) => section === 'global')
    .flatMap((entry) => DEFAULT_PATTERNS.flatMap((name) => setting(entry, name) || []));
  const groups = entries.filter(({ section }) => section === 'group');
  const findings: ScanFinding[] = [];
  const exposedByFile = new Map<string, AcToolEntry[]>();

  for (const group of groups.filter((each) => getsTwin(each) && !managesTwin(each, groups))) {
    const own = group.settings.get(OWN_PATTERN);
    if (coverTwin(own?.value ? [own.value] : defaults, group.id, idpNames)) continue;
    if (own?.value) {
      const message = `${OWN_PATTERN} of "${group.id}" does not match its twin.`;
      findings.push(createFinding('actool-unlinks-twin', { file: group.file, line: own.line }, message));
    } else {
      exposedByFile.set(group.file, [...(exposedByFile.get(group.file) ?? []), group]);
    }
  }
  // One setting fixes all of a file's groups, so they share a finding.
  for (const [first, ...others] of exposedByFile.values()) {
    if (!first) continue;
    const more = others.length > 0 ? ` and of ${others.length} more in this file` : '';
    findings.push(createFinding('actool-unlinks-twin', first, `Would remove the twin of "${first.id}"${more}.`));
  }

  const localUsers = entries.filter((entry) => isOrdinaryUser(entry) && !setting(entry, 'externalId'));
  return [
    ...findings,
    ...localUsers.map((user) => createFinding('provisioned-user', user, `Creates the user "${user.id}".`)),
  ];
}

/** Finds the users that the tool stores in groups, through a user's `isMemberOf` or a group's `members`. */
export function checkAcToolMembers(entries: AcToolEntry[], stored: StoredIdentities): ScanFinding[] {
  const users = entries.filter(isOrdinaryUser);
  const userIds = new Set(users.map(({ id }) => id));
  const check = (entry: AcToolEntry, name: string, member: string, group: string) => {
    const place = { file: entry.file, line: entry.settings.get(name)?.line ?? entry.line };
    return checkMembership(
      { ...place, verb: 'add', member, group },
      userIds.has(member) ? ONLY_BUILT_IN_USERS : stored,
    );
  };
  return [
    ...users.flatMap((user) =>
      ['isMemberOf', 'memberOf'].flatMap((name) =>
        list(user, name).flatMap((group) => check(user, name, user.id, group)),
      ),
    ),
    // `members` is meant for groups, so a name that is put together at installation is taken for a group.
    ...entries.flatMap((group) =>
      list(group, 'members')
        .filter((member) => userIds.has(member) || !hasVariable(member))
        .flatMap((member) => check(group, 'members', member, group.id)),
    ),
  ];
}

export function isOrdinaryUser(entry: AcToolEntry): boolean {
  return entry.section === 'user' && !isOn(entry, 'isSystemUser') && !BUILT_IN_USERS.includes(entry.id);
}

function getsTwin(group: AcToolEntry): boolean {
  return group.id !== 'everyone' && !setting(group, 'externalId') && !isOn(group, 'virtual');
}

function managesTwin(group: AcToolEntry, groups: AcToolEntry[]): boolean {
  const isTwin = (id: string) => id.startsWith(`${group.id};`);
  return (
    list(group, 'members').some(isTwin) || groups.some((g) => isTwin(g.id) && list(g, 'isMemberOf').includes(group.id))
  );
}

function coverTwin(javaPatterns: string[], group: string, idpNames: string[][]): boolean {
  const matches = (idpName: string) =>
    javaPatterns.some((each) => compileJavaPattern(each)?.test(`${group};${idpName}`));
  if (idpNames.length > 0) return idpNames.every((names) => names.some(matches));
  // If the project does not spell out the IdP's name, a pattern with a semicolon is assumed to match the twins.
  return javaPatterns.some((each) => each.includes(';')) || matches('idp');
}

function setting(entry: AcToolEntry, name: string): string {
  return entry.settings.get(name)?.value ?? '';
}

function list(entry: AcToolEntry, name: string): string[] {
  return setting(entry, name)
    .split(',')
    .map((each) => each.trim())
    .filter(Boolean);
}

function isOn(entry: AcToolEntry, name: string): boolean {
  return setting(entry, name).toLowerCase() === 'true';
}
