import { applyEdits, createScanner, getNodeValue, modify, parseTree, type Edit, type Node } from 'jsonc-parser';
import type { EarlierConfig } from './earlier-config';
import { jsonFile, type Contribution } from './files';

/** The properties that setup decides. One that is `undefined` is removed. */
export type Decided = Record<string, unknown>;

/** One of setup's own `.cfg.json` files. Of an earlier file only the decided properties change, each with a note. */
export function updateConfig(path: string, earlier: EarlierConfig | undefined, decided: Decided): Contribution {
  if (!earlier) return { files: [jsonFile(path, decided)], notes: [] };
  let { text } = earlier;
  const notes: string[] = [];
  for (const [name, value] of Object.entries(decided)) {
    const node = findProperties(text, name).at(-1)?.children?.[1];
    const old: unknown = node && getNodeValue(node);
    if (isSame(old, value)) continue;
    text = value === undefined ? removeProperty(text, name) : setProperty(text, name, value);
    notes.push(`In ${path}, setup ${describeChange(name, old, value)}.`);
  }
  return { files: [{ path, content: text }], notes };
}

/** OSGi converts values, so `"true"` is as good as `true`, and one word as good as a list of one. */
function isSame(a: unknown, b: unknown): boolean {
  const normalize = (value: unknown) => value !== undefined && JSON.stringify([value].flat().map(String).sort());
  return normalize(a) === normalize(b);
}

function describeChange(name: string, old: unknown, value: unknown): string {
  const [before, after] = [JSON.stringify(old), JSON.stringify(value)];
  if (old === undefined) return `set ${name} to ${after}`;
  return value === undefined ? `removed ${name}, which was ${before}` : `changed ${name} from ${before} to ${after}`;
}

function listProperties(text: string): Node[] {
  return parseTree(text, [], { allowTrailingComma: true })?.children ?? [];
}

/** A name can have a type after it, as in `"port:Integer"`, and can occur twice. */
function findProperties(text: string, name: string): Node[] {
  return listProperties(text).filter(({ children }) => String(children?.[0]?.value).split(':')[0] === name);
}

function setProperty(text: string, name: string, value: unknown): string {
  const nodes = findProperties(text, name).flatMap(({ children }) => children?.[1] ?? []);
  const edits = nodes.map((node) => replaceValue(node, value));
  if (edits.length > 0) return applyEdits(text, edits);

  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length };
  // At the top, so that a comment after the last property stays with it.
  return applyEdits(text, modify(text, [name], value, { formattingOptions, getInsertionIndex: () => 0 }));
}

/** A list that only grows keeps its layout and its comments. */
function replaceValue(node: Node, value: unknown): Edit {
  const items = node.type === 'array' ? (node.children ?? []) : [];
  const last = items.at(-1);
  if (!last || !Array.isArray(value) || items.some((item, index) => item.value !== value[index])) {
    return { offset: node.offset, length: node.length, content: JSON.stringify(value) };
  }
  const added = value.slice(items.length).map((item) => `, ${JSON.stringify(item)}`);
  return { offset: last.offset + last.length, length: 0, content: added.join('') };
}

/** `modify` would also remove the comments beside the property. */
function removeProperty(text: string, name: string): string {
  const [property] = findProperties(text, name);
  if (!property) return text;
  const previous = listProperties(text).findLast(({ offset }) => offset < property.offset);
  const comma = findCommaAfter(text, property) ?? (previous && findCommaAfter(text, previous));
  const before = text.slice(0, property.offset);
  // A line comment before the property must keep the line break that ends it.
  const isAloneOnLine = /^,?[ \t]*\r?\n/.test(text.slice(property.offset + property.length));
  const offset = isAloneOnLine ? before.replace(/\r?\n[ \t]*$/, '').length : property.offset;
  const edits = [{ offset, length: property.offset + property.length - offset, content: '' }];
  if (comma !== undefined) edits.push({ offset: comma, length: 1, content: '' });
  return removeProperty(applyEdits(text, edits), name);
}

function findCommaAfter(text: string, { offset, length }: Node): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(offset + length);
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
}
