import { isInAuthorFolder } from '../config/author-only';
import { createFinding, markAsMatchedByName, type ScanFinding } from '../finding';
import { lineAt, type SourceFile } from '../source-files';
import { USER_API_METHODS } from '../user-api-methods';
import { codeOf, isJsp } from './script-code';

// Groovy also calls a method without parentheses, and reads `getDeclaredMembers()` as `.declaredMembers`.
const CALL = new RegExp(
  String.raw`(?<=[.&:]\s{0,80})(?:${Object.keys(USER_API_METHODS).join('|')}|declaredMembers)\b|` +
    String.raw`\b(?:${Object.keys(USER_API_METHODS).join('|')})(?=\s*\(|[ \t]+[\w"])`,
  'g',
);
const DECLARATION = /\b(?!return\b|else\b|in\b|assert\b|println\b)\w+(?:<[\w, ]+>)?[ \t]+$/;
const SERVICE_VARIABLE = /\bExternalIdentities[ \t]+(\w+)|\b(\w+)[ \t]*=.*\bExternalIdentities\b/g;

/** Finds the methods of Jackrabbit's user API in Groovy or JSP. A script shows few types, so only the names count. */
export function checkScript(file: SourceFile): ScanFinding[] {
  // The name of a JSP's folder is a component's name, and has no run modes.
  if (!isJsp(file.path) && isInAuthorFolder(file.path)) return [];
  const code = codeOf(file);
  const services = [...file.text.matchAll(SERVICE_VARIABLE)].map(([, typed, assigned]) => typed ?? assigned);
  const calls = [...code.matchAll(CALL)].map(({ 0: name, index }) => {
    const lineStart = code.lastIndexOf('\n', index) + 1;
    return { name, index, lineStart, before: code.slice(lineStart, index) };
  });
  const ownMethods = calls.filter(({ before }) => DECLARATION.test(before)).map(({ name }) => name);

  return calls.flatMap(({ name, index, lineStart, before }) => {
    const receiver = /(\w+|\))?[\s?]*(?:\.&?|::)\s*$/.exec(code.slice(Math.max(0, index - 200), index));
    const isOnService =
      receiver?.[1] === ')'
        ? file.text.slice(lineStart, index).includes('ExternalIdentities')
        : services.includes(receiver?.[1] ?? '');
    if (receiver ? isOnService : ownMethods.includes(name)) return [];
    if (name.startsWith('create') && getsExternalId(before, file.text.slice(index))) return [];
    const scanCode = USER_API_METHODS[name] ?? 'declared-membership-read';
    return markAsMatchedByName(
      createFinding(scanCode, { file: file.path, line: lineAt(code, index) }, `Calls ${name}.`),
    );
  });
}

/** Whether the new identity goes into a variable that gets an external ID at the same indentation, so in no branch. */
function getsExternalId(before: string, after: string): boolean {
  const [, indentation, variable] = /^([ \t]*)(?:\w+ +)*(\w+) *=/.exec(before) ?? [];
  const marking = String.raw`^${indentation}${variable}\.setProperty[( ]+(?:["']rep:externalId|[\w.]*REP_EXTERNAL_ID)\b`;
  return variable !== undefined && new RegExp(marking, 'm').test(after);
}
