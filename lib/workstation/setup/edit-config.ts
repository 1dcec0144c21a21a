import { applyEdits, findNodeAtLocation, modify, parse, parseTree } from 'jsonc-parser';
import { Failure } from '../../platform/failure';
import { parseOsgiConfig, type OsgiConfig } from '../scan/config/osgi-config';
import { lineEnding } from './edits/lines';

/** Sets a property to a word, or adds words to its list. Only our own words are written, so none needs escaping. */
export type Edit = { name: string; set: string } | { name: string; add: string | string[] };

type ListEdit = { name: string; set: string } | { name: string; add: string[] };

const FELIX_STRING = String.raw`"(?:[^"\\]|\\[^])*"`;
const FELIX_VALUE = new RegExp(
  String.raw`^([^=]+=\s*[A-Za-z]?)(${FELIX_STRING}|[[(](?:${FELIX_STRING}|[^"\])])*[\])])`,
);
const XML_ROOT = /^(?:<\?[^]*?\?>|<!--[^]*?-->|\s)*<[^\s/>]+(?:\s+[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'))*/;
const XML_ATTRIBUTE = /([^\s=]+)\s*=\s*(["'])([^]*?)\2/g;

/** The configuration's text with the edits made, in its own format, and everything else as it was. */
export function editConfig(config: OsgiConfig, edits: Edit[]): string {
  const { path } = config.file;
  let current: OsgiConfig | undefined = config;
  for (const given of edits) {
    const edit: ListEdit = 'set' in given ? given : { ...given, add: [given.add].flat() };
    const expected = 'set' in edit ? [edit.set] : [...(config.property(edit.name)?.values ?? []), ...edit.add];
    const text: string | undefined = current && applyEdit(current, edit);
    current = text === undefined ? undefined : parseOsgiConfig({ path, text });
    if (JSON.stringify(current?.property(edit.name)?.values) !== JSON.stringify(expected)) current = undefined;
  }
  if (current) return current.file.text;
  const names = edits.map(({ name }) => name).join(' and ');
  const message = `Cannot set ${names} in ${path} safely; convert it to a plain .cfg.json file and run setup again.`;
  throw new Failure('usage', 'cannot-merge', message);
}

function applyEdit(config: OsgiConfig, edit: ListEdit): string | undefined {
  const { path, text } = config.file;
  if (path.endsWith('.cfg.json')) return editJson(text, edit);
  if (path.endsWith('.config')) return editFelix(text, edit, config.property(edit.name)?.offset);
  // A .cfg file has no lists.
  return path.endsWith('.xml') ? editXml(text, edit) : undefined;
}

function editJson(text: string, edit: ListEdit): string | undefined {
  const values = parse(text) as Record<string, unknown>;
  const key = Object.keys(values).findLast((each) => each.split(':')[0] === edit.name) ?? edit.name;
  const root = parseTree(text);
  const node = root && findNodeAtLocation(root, [key]);
  const splice = (offset: number, length: number, content: string) => applyEdits(text, [{ offset, length, content }]);

  if (!node) {
    const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
    const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length, keepLines: false };
    // At the top, so that a comment after the last property stays with it.
    const options = { formattingOptions, getInsertionIndex: () => 0 };
    return applyEdits(text, modify(text, [key], 'set' in edit ? edit.set : edit.add, options));
  }
  if ('set' in edit) return splice(node.offset, node.length, `"${edit.set}"`);
  const added = listQuoted(edit.add, ', ');
  const last = node.children?.at(-1);
  if (node.type === 'array') {
    return last ? splice(last.offset + last.length, 0, `, ${added}`) : splice(node.offset + 1, 0, added);
  }
  if (node.type !== 'string' || key !== edit.name) return undefined;
  return splice(node.offset, node.length, `[${JSON.stringify(node.value)}, ${added}]`);
}

function editFelix(text: string, edit: ListEdit, offset: number | undefined): string {
  if (offset === undefined) {
    const line = `${edit.name}=${'set' in edit ? `"${edit.set}"` : `[${listQuoted(edit.add, ',')}]`}`;
    return `${text}${text === '' || text.endsWith('\n') ? '' : lineEnding(text)}${line}${lineEnding(text)}`;
  }
  const change = (_: string, name: string, value: string) => {
    if ('set' in edit) return `${name}"${edit.set}"`;
    if (value.startsWith('"')) return `${name}[${value},${listQuoted(edit.add, ',')}]`;
    const end = value.lastIndexOf('"') + 1 || 1;
    return `${name}${value.slice(0, end)}${end > 1 ? ',' : ''}${listQuoted(edit.add, ',')}${value.slice(end)}`;
  };
  return text.slice(0, offset) + text.slice(offset).replace(FELIX_VALUE, change);
}

function editXml(text: string, edit: ListEdit): string | undefined {
  const root = XML_ROOT.exec(text)?.[0];
  if (root === undefined) return undefined;
  const start = root.lastIndexOf('<');
  const attribute = [...root.slice(start).matchAll(XML_ATTRIBUTE)].find(([, name]) => name === edit.name);
  const [whole = '', , quote = '"', old = ''] = attribute ?? [];
  const [, type = '', list, single] = /^(\{\w+\})?(?:\[([^]*)\]|([^]*))$/.exec(old) ?? [];
  const items = list ?? single?.replace(/(?<!\\),/g, '\\,');
  const value = 'set' in edit ? edit.set : `[${items ? `${items},` : ''}${edit.add.join(',')}]`;

  const offset = attribute ? start + attribute.index : root.length;
  const content = `${attribute ? '' : `${lineEnding(text)}    `}${edit.name}=${quote}${type}${value}${quote}`;
  const edited = text.slice(0, offset) + content + text.slice(offset + whole.length);
  // The file is written as UTF-8, however it was saved.
  return edited.replace(/^(<\?xml[^>]*encoding=["'])(?!utf-8)[^"']*/i, '$1UTF-8');
}

function listQuoted(words: string[], separator: string): string {
  return words.map((word) => `"${word}"`).join(separator);
}
