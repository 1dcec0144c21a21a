import { createFinding, type Place, type ScanFinding } from '../finding';
import { lineAt, type SourceFile } from '../source-files';
import { checkMembership, StoredIdentities } from './memberships';
import type { OsgiConfig } from './osgi-config';

const NAME = String.raw`"[^"]+"|[^\s,"]+`;
const NAMES = String.raw`(?:${NAME})(?:\s*,\s*(?:${NAME}))*`;
const CREATE = new RegExp(String.raw`^create\s+(user|group|service\s+user)\s+(${NAMES})`);
const MEMBERSHIP = new RegExp(String.raw`^(add|remove)\s+(${NAMES})\s+(?:to|from)\s+group\s+(${NAME})`);
const DELETE_GROUP = new RegExp(String.raw`^delete\s+group\s+(${NAME})`);
const SET_PROPERTIES = /^set\s+properties\s+on\s/;
const SET_EXTERNAL_ID = /^(?:set|default)\s+"?rep:externalId\b/;

export interface Statement extends Place {
  text: string;
}

export function isRepoinitFile(path: string): boolean {
  return /\.repoinit$|repoinit[^/]*\.txt$|(^|\/)repoinit\/[^/]+\.txt$/i.test(path);
}

export function statementsOfFile({ path, text }: SourceFile): Statement[] {
  return text.split('\n').map((line, index) => ({ file: path, line: index + 1, text: line.trim() }));
}

export function statementsOfConfig(config: OsgiConfig): Statement[] {
  const { path, text: source } = config.file;
  const { values = [], offset = 0 } = config.property('scripts') ?? {};
  let cursor = offset;
  return values
    .flatMap((script) => script.split('\n'))
    .map((line) => {
      const text = line.trim();
      // Each format escapes differently, so look for the part of the statement before any special character.
      const [plain = ''] = /^[\w #.:@-]*/.exec(text) ?? [];
      const found = source.indexOf(plain, cursor);
      if (found >= 0) cursor = found + plain.length;
      return { file: path, line: lineAt(source, cursor), text };
    });
}

/** `nonUsers` are the groups and service users that the project defines elsewhere. */
export function checkRepoinit(statements: Statement[], nonUsers: string[]): ScanFinding[] {
  const staysStored = new StoredIdentities([...nonUsers, ...listNonUsers(statements)]);
  const external = listExternal(statements);

  return statements.flatMap((statement) => {
    const [, kind, created] = CREATE.exec(statement.text) ?? [];
    if (kind === 'user' || kind === 'group') {
      const local = splitNames(created).filter((id) => !external.has(id));
      return local.map((id) => createFinding(`provisioned-${kind}`, statement, `Creates the ${kind} "${id}".`));
    }
    const [deleted] = splitNames(DELETE_GROUP.exec(statement.text)?.[1]);
    if (deleted?.includes(';')) return createFinding('repoinit-unlinks-twin', statement, `Deletes "${deleted}".`);
    return checkMembers(statement, staysStored);
  });
}

function checkMembers(statement: Statement, staysStored: StoredIdentities): ScanFinding[] {
  const [, word, members, target] = MEMBERSHIP.exec(statement.text) ?? [];
  const [group = ''] = splitNames(target);
  const verb = word === 'add' ? 'add' : 'remove';
  return splitNames(members).flatMap((member) =>
    checkMembership({ ...statement, verb, member, group }, staysStored, 'repoinit-unlinks-twin'),
  );
}

/** The groups and service users that the statements name as such. */
export function listNonUsers(statements: Statement[]): string[] {
  return statements.flatMap(({ text }) => {
    const [, kind, created] = CREATE.exec(text) ?? [];
    return kind === 'user' ? [] : splitNames(created ?? MEMBERSHIP.exec(text)?.[3]);
  });
}

/** The identities that a `set properties on authorizable(…)` block gives an external ID. */
function listExternal(statements: Statement[]): Set<string> {
  const external = new Set<string>();
  let targets: string[] = [];
  for (const { text } of statements) {
    if (SET_PROPERTIES.test(text)) {
      targets = [...text.matchAll(/authorizable\(([^)]+)\)(?!\/)/g)].flatMap(([, ids]) => splitNames(ids));
    }
    if (SET_EXTERNAL_ID.test(text)) targets.forEach((id) => external.add(id));
  }
  return external;
}

function splitNames(names = ''): string[] {
  return (names.match(new RegExp(NAME, 'g')) ?? []).map((name) => name.replaceAll('"', ''));
}
