import { createHash } from 'node:crypto';
import type { DumpedUser, DumpOptions, Sandbox } from './sandbox';

/**
 * What every user got from a real login, and in which form the memberships exist. It takes a few dozen bytes for each
 * user.
 */
export interface Logins {
  access: Map<string, string>;
  externalUsers: number;
  storedMemberships: number;
}

export interface LoginJudge extends Pick<DumpOptions, 'loginEvery'> {
  /** The IdP's name. The default is the sandbox's IdP. */
  idp?: string;
  /** The pod to log in on. The default is the first. */
  pod?: number;
  /**
   * Further principals to ignore, in addition to the twins. `isName` says that the user has the principal as a name.
   */
  ignores?: (principal: string, isName: boolean) => boolean;
}

/** Logs in as every user. The twins of the IdP are left out of what they get. */
export async function recordLogins(sandbox: Sandbox, judge: LoginJudge = {}): Promise<Logins> {
  const { idp, pod = 1, ignores, loginEvery } = judge;
  const suffix = `;${idp ?? sandbox.info.idpName}`;
  const isIgnored = (principal: string, isName: boolean): boolean =>
    principal === 'everyone' || (isName && principal.endsWith(suffix)) || ignores?.(principal, isName) === true;
  const logins: Logins = { access: new Map(), externalUsers: 0, storedMemberships: 0 };
  for await (const entry of sandbox.pod(pod).dumpEntries({ loginEvery })) {
    if ('user' in entry) {
      logins.access.set(entry.user.id, digest(entry.user, isIgnored));
      if (entry.user.externalId?.endsWith(suffix)) logins.externalUsers++;
    } else {
      logins.storedMemberships += entry.group.members.filter((id) => logins.access.has(id)).length;
    }
  }
  return logins;
}

/** The users whose principals or readable pages differ. */
export function changedLogins(before: Logins, after: Logins): string[] {
  const ids = new Set([...before.access.keys(), ...after.access.keys()]);
  return [...ids].filter((id) => before.access.get(id) !== after.access.get(id));
}

function digest(
  { principals, readable, externalPrincipalNames = [] }: DumpedUser,
  isIgnored: Required<LoginJudge>['ignores'],
): string {
  const own = principals?.filter((name) => !isIgnored(name, externalPrincipalNames.includes(name)));
  return createHash('sha256')
    .update(JSON.stringify([own, readable]))
    .digest('base64')
    .slice(0, 12);
}
