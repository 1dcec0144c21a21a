import { getNodeValue, parseTree, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { SaxesParser } from 'saxes';
import { isTooDeep, TOO_DEEP } from '../../../platform/text/json';
import { lineAt, SyntaxProblem } from '../../../platform/text/syntax-problem';

export { SyntaxProblem };

/** A property, with where it starts in its file. A single value is a list of one. */
export interface Property {
  name: string;
  values: string[];
  offset: number;
  /** Such as `Boolean` or `Long`, where the file tells. */
  type?: string;
  isList?: boolean;
}

/** Parses `.cfg.json`, which may have comments and a type after a name, as in `"port:Integer"`. */
export function parseJsonConfig(text: string): Property[] {
  if (isTooDeep(text)) throw new SyntaxProblem(`The file ${TOO_DEEP}.`, 1);
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error)
    throw new SyntaxProblem(`Not valid JSON (${printParseErrorCode(error.error)}).`, lineAt(text, error.offset));
  if (root?.type !== 'object') throw new SyntaxProblem('Not a JSON object.', 1);
  return (root.children ?? []).map(({ children: [key, value] = [], offset }) => {
    const [name = '', type] = String(key?.value).split(/(?<=.):/);
    const values = value ? [getNodeValue(value) as unknown].flat() : [];
    const texts = values.map((each) => (typeof each === 'string' ? each : JSON.stringify(each)));
    return { name, values: texts, offset, type: type ?? typeof values[0], isList: value?.type === 'array' };
  });
}

const FELIX_TYPES: Partial<Record<string, string>> = { B: 'Boolean', I: 'Integer', L: 'Long', S: 'Short', X: 'Byte' };

const STRING = String.raw`"(?:[^"\\]|\\[^])*"`;
const FELIX_PROPERTY = String.raw`([^\s=]+)\s*=\s*([A-Za-z]?)(${STRING}|[[(](?:${STRING}|[\s,\\])*[\])])`;

/** Parses Apache Felix's `.config`, as in `enabled=B"true"` or `names=["a","b"]`. */
export function parseFelixConfig(text: string): Property[] {
  const token = new RegExp(String.raw`\s+|#.*|${FELIX_PROPERTY}`, 'y');
  const properties: Property[] = [];
  while (token.lastIndex < text.length) {
    const offset = token.lastIndex;
    const match = token.exec(text);
    if (!match) throw new SyntaxProblem('Not a valid .config property.', lineAt(text, offset));
    const [, name, letter = '', value = ''] = match;
    const strings = value.match(new RegExp(STRING, 'g')) ?? [];
    const values = strings.map((each) => unescape(each.slice(1, -1)));
    const type = FELIX_TYPES[letter.toUpperCase()];
    if (name) properties.push({ name, values, offset, type, isList: !value.startsWith('"') });
  }
  return properties;
}

/** Parses `.cfg`, a Java properties file. */
export function parsePropertiesConfig(text: string): Property[] {
  return [...text.matchAll(/^[ \t]*([^\s#!=:]+)[ \t]*[=:][ \t]*((?:\\[^]|[^\\\n])*)/gm)].map(
    ({ 1: name = '', 2: value = '', index }) => ({ name, values: [unescape(value).trim()], offset: index }),
  );
}

/** Parses a `sling:OsgiConfig` node in FileVault's XML, as in `enabled="{Boolean}true"` or `names="[a,b]"`. */
export function parseXmlConfig(text: string): Property[] {
  const parser = new SaxesParser({ xmlns: false as const });
  const properties: Property[] = [];
  let elements = 0;
  parser.on('opentagstart', () => (elements += 1));
  parser.on('attribute', ({ name, value }) => {
    const offset = text.lastIndexOf(`${name}=`, parser.position);
    if (elements === 1) properties.push({ name, ...parseVaultValue(value), offset: Math.max(offset, 0) });
  });
  parser.on('error', () => {
    throw new SyntaxProblem('Not well-formed XML.', parser.line);
  });
  parser.write(text).close();
  return properties;
}

export function parseVaultValue(attribute: string): Pick<Property, 'values' | 'type' | 'isList'> {
  const type = /^\{(\w+)\}/.exec(attribute)?.[1];
  const value = attribute.replace(/^\{\w+\}/, '');
  const list = /^\[([^]*)\]$/.exec(value)?.[1];
  const values = (list === undefined ? [value] : (list.match(/(?:\\[^]|[^\\,])+/g) ?? [])).map(unescape);
  return { values, type, isList: list !== undefined };
}

function unescape(text: string): string {
  const controls: Partial<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
  return text.replace(/\\(u[\da-fA-F]{4}|[^])/g, (_, escape: string) =>
    escape.length > 1 ? String.fromCharCode(parseInt(escape.slice(1), 16)) : (controls[escape] ?? escape),
  );
}
