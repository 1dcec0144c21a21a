import { isMap, isScalar, isSeq, parseDocument, type Pair } from 'yaml';
import type { Place } from '../finding';
import { lineAt, type SourceFile } from '../source-files';
import { isInAuthorFolder } from './author-only';
import { SyntaxProblem } from './osgi-formats';

const SECTION = /^\s*-\s*["']?(?:global|group|user)_config["']?\s*:/m;
const CONTROL_FLOW = /^(?:FOR|IF)\s/i;

/** A user, a group, or the global settings, in the YAML of Netcentric's Access Control Tool. */
export interface AcToolEntry extends Place {
  section: 'global' | 'group' | 'user';
  id: string;
  settings: Map<string, { value: string; line: number }>;
}

export function isYaml(path: string): boolean {
  return /\.ya?ml$/.test(path);
}

/** Whether a file is YAML for something other than the AC Tool. */
export function isOtherYaml({ path, text }: SourceFile): boolean {
  return isYaml(path) && !SECTION.test(text) && !/^\s*-\s*ace_config\s*:/m.test(text);
}

/** The entries of an AC Tool file that reaches the publish tier; none for any other YAML. */
export function parseAcToolFile({ path, text }: SourceFile): AcToolEntry[] {
  if (!SECTION.test(text) || isInAuthorFolder(path)) return [];
  const document = parseDocument(text, { uniqueKeys: false, schema: 'failsafe' });
  const [error] = document.errors;
  if (error) throw new SyntaxProblem(`Not valid YAML (${error.code}).`, lineAt(text, error.pos[0]));

  const lineOf = ({ key }: Pair) => lineAt(text, isScalar(key) ? (key.range?.[0] ?? 0) : 0);
  const toEntry = (section: AcToolEntry['section'], pair: Pair): AcToolEntry => ({
    section,
    id: textOf(pair.key),
    file: path,
    line: lineOf(pair),
    settings: new Map(
      pairsOf(pair.value).map((each) => [textOf(each.key), { value: textOf(each.value), line: lineOf(each) }]),
    ),
  });
  return pairsOf(document.contents).flatMap((pair) => {
    const name = textOf(pair.key);
    if (name === 'global_config') return toEntry('global', pair);
    if (name !== 'group_config' && name !== 'user_config') return [];
    return pairsOf(pair.value).map((each) => toEntry(name === 'group_config' ? 'group' : 'user', each));
  });
}

/** The tool writes maps as lists of maps, and nests them in loops and conditions. */
function pairsOf(node: unknown): Pair[] {
  if (isSeq(node)) return node.items.flatMap(pairsOf);
  return isMap(node)
    ? node.items.flatMap((pair) => (CONTROL_FLOW.test(textOf(pair.key)) ? pairsOf(pair.value) : pair))
    : [];
}

function textOf(node: unknown): string {
  if (isSeq(node)) return node.items.map(textOf).join(',');
  return isScalar(node) && typeof node.value === 'string' ? node.value : '';
}
