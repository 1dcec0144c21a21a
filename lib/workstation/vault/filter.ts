import { SaxesParser } from 'saxes';
import { lineAt, SyntaxProblem } from '../../platform/text/syntax-problem';
import { compileJavaPattern } from './java-pattern';

const IMPORT_MODES = ['replace', 'merge', 'merge_properties', 'update', 'update_properties'] as const;
export type ImportMode = (typeof IMPORT_MODES)[number];

/** An `<include>` or `<exclude>` element. */
export interface FilterRule {
  kind: 'include' | 'exclude';
  /** A Java regular expression for a whole repository path. */
  pattern: string;
  /** Whether the rule selects properties instead of nodes. */
  matchesProperties: boolean;
  line: number;
}

/** A `<filter>` element. */
export interface FilterRoot {
  /** A repository path without a slash at its end, except for `/` itself. */
  root: string;
  mode: ImportMode;
  rules: FilterRule[];
  line: number;
}

export function isFilterFile(path: string): boolean {
  return /(^|\/)META-INF\/vault\/filter\.xml$/.test(path);
}

/** The roots of a FileVault `filter.xml`, in the order of the file. Throws a `SyntaxProblem` if it is malformed. */
export function parseFilter(text: string): FilterRoot[] {
  const parser = new SaxesParser({ xmlns: false as const });
  const roots: FilterRoot[] = [];
  let line = 1;
  parser.on('opentagstart', ({ name }) => (line = lineAt(text, text.lastIndexOf(`<${name}`, parser.position - 1))));
  parser.on('opentag', ({ name, attributes }) => {
    const { root = '/', mode = 'replace', pattern = '', matchProperties } = attributes;
    if (name === 'filter') {
      roots.push({ root: root.replace(/\/+$/, '') || '/', mode: parseMode(mode, line), rules: [], line });
    } else if (name === 'include' || name === 'exclude') {
      roots.at(-1)?.rules.push({ kind: name, pattern, matchesProperties: matchProperties === 'true', line });
    }
  });
  parser.on('error', () => {
    throw new SyntaxProblem('Not well-formed XML.', parser.line);
  });
  parser.write(text).close();
  return roots;
}

/** Whether a package with this filter installs the node at a repository path, such as `/apps/shop/config`. */
export function covers(filter: FilterRoot[], path: string): boolean {
  return filter.some((each) => isAtOrBelow(path, each.root) && rulesInclude(each.rules, path));
}

/** The root whose mode applies to a path, or nothing if the filter does not cover it. FileVault takes the first root. */
export function findRoot(filter: FilterRoot[], path: string): FilterRoot | undefined {
  return covers(filter, path) ? filter.find(({ root }) => isAtOrBelow(path, root)) : undefined;
}

export function isAtOrBelow(path: string, ancestor: string): boolean {
  return ancestor === '/' || path === ancestor || path.startsWith(`${ancestor}/`);
}

/** The last rule that matches decides. If no rule matches, the result is the opposite of the first rule. */
function rulesInclude(rules: FilterRule[], path: string): boolean {
  const nodeRules = rules.filter(({ matchesProperties }) => !matchesProperties);
  const decisive = nodeRules.findLast(({ pattern }) => compileJavaPattern(pattern)?.test(path));
  return decisive ? decisive.kind === 'include' : nodeRules[0]?.kind !== 'include';
}

function parseMode(text: string, line: number): ImportMode {
  const mode = IMPORT_MODES.find((each) => each === (text.toLowerCase() || 'replace'));
  if (!mode) throw new SyntaxProblem(`The import mode "${text}" is not one of ${IMPORT_MODES.join(', ')}.`, line);
  return mode;
}
