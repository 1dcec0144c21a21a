import { compileJavaPattern } from '../../vault/java-pattern';
import { createFinding, type Place, type ScanFinding } from '../finding';
import type { ScanCode } from '../scan-codes';

export const BUILT_IN_USERS = ['admin', 'anonymous'];
export const ADMIN_GROUPS = ['administrators', 'user-administrators'];
const BUILT_IN_GROUPS = [
  ...ADMIN_GROUPS,
  ...['everyone', 'contributor', 'content-authors', 'template-authors', 'tag-administrators', 'dam-users'],
  ...['workflow-users', 'workflow-editors', 'workflow-administrators', 'projects-users', 'projects-administrators'],
];
const VARIABLE = /\$\{[^}]*\}/;

/** A statement that adds a member to a group or removes one. */
export interface MembershipChange extends Place {
  verb: 'add' | 'remove';
  member: string;
  group: string;
}

/** The identities whose memberships stay stored: groups, service users and AEM's own users. */
export class StoredIdentities {
  readonly ids: ReadonlySet<string>;
  private readonly patterns: RegExp[];

  /** An ID may have variables, as in `${site}-editors`. */
  constructor(definedByProject: string[]) {
    this.ids = new Set([...BUILT_IN_USERS, ...BUILT_IN_GROUPS, ...definedByProject].map((id) => id.toLowerCase()));
    this.patterns = [...this.ids]
      .map((id) => id.split(VARIABLE))
      .filter((parts) => parts.length > 1 && /\w/.test(parts.join('')))
      .flatMap((parts) => compileJavaPattern(`\\Q${parts.join('\\E.+\\Q')}\\E`) ?? []);
  }

  /** The twin of a known group counts too. */
  has(id: string): boolean {
    const spellings = [id, id.replace(/;.*/, '')].map((each) => each.toLowerCase());
    return spellings.some((each) => this.ids.has(each) || this.patterns.some((pattern) => pattern.test(each)));
  }
}

export function hasVariable(id: string): boolean {
  return VARIABLE.test(id);
}

export function isTwinOf(group: string, id: string): boolean {
  return id.toLowerCase().startsWith(`${group.toLowerCase()};`);
}

/** Takes a member for a user unless it is among `stored`. */
export function checkMembership(
  change: MembershipChange,
  stored: Pick<StoredIdentities, 'has'>,
  unlinkCode: ScanCode = 'provisioning-unlinks-twin',
): ScanFinding[] {
  const { verb, member, group } = change;
  const message = verb === 'add' ? `Adds "${member}" to "${group}".` : `Removes "${member}" from "${group}".`;
  if (isTwinOf(group, member)) return verb === 'add' ? [] : [createFinding(unlinkCode, change, message)];
  const isLeftAlone = stored.has(member) || ADMIN_GROUPS.includes(group);
  return isLeftAlone ? [] : [createFinding('provisioned-membership', change, message)];
}

/** For a member that its statement declares to be an ordinary user, whatever else has a similar ID. */
export const ONLY_BUILT_IN_USERS = new Set(BUILT_IN_USERS);
