import { createFinding, type Place, type ScanFinding } from '../finding';
import { lineAt, type SourceFile } from '../source-files';
import { isTwinOf } from './memberships';
import { parseProperties, pidOf, runModesOf } from './osgi-config';

const PID = /^com\.adobe\.acs\.commons\.users\.impl\.Ensure(Group|ServiceUser)(~|$)/;

/** A configuration of Ensure Group or Ensure Service User from ACS AEM Commons. */
export interface EnsuredIdentity extends Place {
  id: string;
  isGroup: boolean;
  isRemoved: boolean;
  memberOf: string[];
}

export function isEnsureConfig(path: string): boolean {
  return PID.test(pidOf(path) ?? '');
}

export function parseEnsureConfig(file: SourceFile): EnsuredIdentity[] {
  const properties = parseProperties(file) ?? [];
  const property = (name: string) => properties.findLast((each) => each.name === name);
  const name = property('principalName');
  // The name may begin with the folder in which the identity is created.
  const id = name?.values[0]?.split('/').at(-1);
  if (!name || !id || runModesOf(file.path).includes('author')) return [];
  return [
    {
      file: file.path,
      line: lineAt(file.text, name.offset),
      id,
      isGroup: PID.exec(pidOf(file.path) ?? '')?.[1] === 'Group',
      isRemoved: property('operation')?.values[0]?.toLowerCase() === 'remove',
      memberOf: property('member-of')?.values ?? [],
    },
  ];
}

/** Ensure Group sets the parents of a group and leaves its members alone. Service users are never migrated. */
export function checkEnsured(identity: EnsuredIdentity): ScanFinding[] {
  const { id, isGroup, isRemoved, memberOf } = identity;
  if (!isGroup) return [];
  if (!id.includes(';')) {
    return isRemoved ? [] : [createFinding('provisioned-group', identity, `Ensure Group creates the group "${id}".`)];
  }
  if (!isRemoved && memberOf.some((group) => isTwinOf(group, id))) return [];
  const effect = isRemoved ? `deletes "${id}"` : `takes "${id}" out of its group, which member-of does not list`;
  return [createFinding('provisioning-unlinks-twin', identity, `Ensure Group ${effect}.`)];
}
