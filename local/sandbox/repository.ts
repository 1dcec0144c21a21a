import { Failure } from '../../lib/platform/failure';
import { IDP_NAME } from './configuration';
import type { Control } from './control';
import type { Directory, Dump, DumpedUser, DumpEntry } from './directory';
import { checkDirectory } from './directory-file';
import { resolve } from 'node:path';

export interface GenerateOptions {
  users: number;
  groups: number;
  /** How many of the groups each user is in; three by default. */
  groupsPerUser?: number;
  /** How many levels deep the groups are nested. The default is 1, which nests none. */
  nesting?: number;
  /** Puts all users into one folder, in place of AEM's folders by first letter. */
  oneFolder?: boolean;
  seed?: number;
  onProgress?: (progress: { what: 'users' | 'groups'; done: number; total: number }) => void;
}

export interface DumpOptions {
  /** Skips the logins, and lists members in stored order. */
  raw?: boolean;
  /** Logs in only as every nth user, in the order of their IDs. The default is 1. */
  loginEvery?: number;
}

/** How the login handler spells what the IdP asserts. Groups are always spelled as they are given. */
export interface LoginOptions {
  /** For a sandbox with your own configuration. The default is `saml-idp`. */
  idpName?: string;
  /** Logs `ann` in as `ann;idp`. */
  idpNameInUserId?: boolean;
  /** By default, a twin `gold;idp` that the login makes has the external ID `gold%3bidp;idp`. If false, `gold;idp`. */
  escapeGroupIds?: boolean;
}

export interface Login {
  principals: string[];
  /** Which of all the `reads` and `closedReads` paths the login can read. */
  readable: string[];
}

/** The users, groups and ledger of one pod. */
export class Repository {
  constructor(
    protected readonly control: Control,
    private readonly otherPods: Control[],
  ) {}

  /** Creates what is missing, and sets each field that is given to exactly that value. */
  async load(directory: Directory): Promise<void> {
    await this.control.call('load', checkDirectory(directory));
    // As on AEM, content and its permissions are published to every pod.
    const groups = directory.groups?.filter(({ reads, closedReads }) => reads ?? closedReads) ?? [];
    if (groups.length > 0) await Promise.all(this.otherPods.map((pod) => pod.call('publish', { groups })));
  }

  /** Adds invented users, each in some of the groups and in `all-members`. */
  async generate({ seed = 1, onProgress, ...shape }: GenerateOptions): Promise<void> {
    type Progress = Parameters<NonNullable<typeof onProgress>>[0];
    for await (const progress of this.control.stream<Progress>('generate', { ...shape, seed })) {
      onProgress?.(progress);
    }
  }

  /** Writes the whole repository, with its indexes, to a file. */
  async saveCopy(file: string): Promise<void> {
    await this.control.call('write-copy', { file: resolve(file) });
  }

  /** Replaces the repository, except the ledger, with one that `saveCopy` has written. The copy is stored compactly. */
  async loadCopy(file: string): Promise<void> {
    await this.control.call('adopt-copy', { file: resolve(file) });
  }

  /** What is stored, and the logins that follow from it. It neither reads nor changes any principal cache. */
  async dump(options: DumpOptions = {}): Promise<Dump> {
    const dump: Dump = { users: [], groups: [] };
    for await (const entry of this.dumpEntries(options)) {
      if ('user' in entry) dump.users.push(entry.user);
      else dump.groups.push(entry.group);
    }
    return dump;
  }

  dumpEntries(options: DumpOptions = {}): AsyncIterable<DumpEntry> {
    return this.control.stream<DumpEntry>('dump', options);
  }

  async *dumpUsers(): AsyncIterable<DumpedUser> {
    for await (const { user } of this.control.stream<{ user: DumpedUser }>('dump', { usersOnly: true })) yield user;
  }

  /** Logs in as if hours later, through an IdP that asserts exactly these groups. Returns the login's principals. */
  async logIn(userId: string, groups: string[], options: LoginOptions = {}): Promise<string[]> {
    return (await this.logInAndRead(userId, groups, options)).principals;
  }

  /** As `logIn`, and also tells what that login can read. */
  async logInAndRead(userId: string, groups: string[], options: LoginOptions = {}): Promise<Login> {
    if ([userId, ...groups].some((id) => id.trim() === '')) {
      throw new Failure('usage', 'sandbox-input', 'An IdP cannot assert an empty name; name the user and each group.');
    }
    const { idpName = IDP_NAME, idpNameInUserId = false, escapeGroupIds = true } = options;
    const asserted = idpNameInUserId ? `${userId};${idpName}` : userId;
    return this.control.call<Login>('log-in', { idpName, userId: asserted, groups, escapeGroupIds });
  }

  /**
   * Logs in as the user and reads the path, with the principal cache in use. False also for a user who cannot log in.
   */
  async readAs(userId: string, path: string): Promise<boolean> {
    const { readable } = await this.control.call<{ readable: boolean }>('read-as', { userId, path });
    return readable;
  }

  /** Calls a method of the Java service, as a customer's code would, and returns its result as text. */
  async callService(method: 'createUser' | 'createGroup' | 'grant' | 'revoke', ...args: string[]): Promise<string> {
    return (await this.control.call<{ result: string }>('service', { method, arguments: args })).result;
  }

  /** Deletes users or groups. */
  async remove(ids: string[]): Promise<void> {
    await this.control.call('remove', { ids });
  }

  /** Deletes the ledger, as the replacement of a pod does. */
  async dropLedger(): Promise<void> {
    await this.control.call('drop-ledger');
  }
}
