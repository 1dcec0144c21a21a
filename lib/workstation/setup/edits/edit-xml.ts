import { parseXml, select, type XmlElement } from '../maven/xml';
import { element, escapeXml } from '../maven/xml-lines';
import { lineEnding } from './lines';
import { UnsafeEdit } from './project-edit';

export function requireXml(text: string): XmlElement {
  const root = parseXml(text);
  if (!root) throw new UnsafeEdit('The file is not well-formed XML.');
  return root;
}

/** Adds lines to the list of that name in `parent`, such as `dependencies`. A missing list is created. */
export function appendToList(text: string, parent: XmlElement, name: string, lines: string[]): string {
  const [list] = select(parent, name);
  return list ? appendChild(text, list, lines) : appendChild(text, parent, element(name, lines));
}

/** Adds lines at the end of an element, with the indentation and the line endings of the text around them. */
export function appendChild(text: string, parent: XmlElement, lines: string[]): string {
  const end = lineEnding(text);
  const unit = indentOf(text, requireXml(text).children[0]) ?? '    ';
  const outer = indentOf(text, parent) ?? '';
  const inner = indentOf(text, parent.children.at(-1)) ?? outer + unit;
  const added = lines.map((line) => end + inner + line.replaceAll('\t', unit)).join('');

  if (parent.contentEnd === undefined) {
    const before = text.slice(0, parent.contentStart).replace(/\s*\/>$/, '>');
    return `${before}${added}${end}${outer}</${parent.name}>${text.slice(parent.contentStart)}`;
  }
  const contentEnd = text.slice(0, parent.contentEnd).trimEnd().length;
  const lineBreak = text.slice(contentEnd, parent.contentEnd).search(/\r?\n/);
  const offset = lineBreak < 0 ? parent.contentEnd : contentEnd + lineBreak;
  return text.slice(0, offset) + added + (lineBreak < 0 ? end + outer : '') + text.slice(offset);
}

/** Replaces an element's text, and keeps the spaces and comments around that text. */
export function replaceText(text: string, { contentStart, contentEnd, text: old }: XmlElement, value: string): string {
  const content = text.slice(contentStart, contentEnd);
  const offset = contentStart + content.replace(/<!--[^]*?-->/g, (comment) => ' '.repeat(comment.length)).indexOf(old);
  if (offset < contentStart) throw new UnsafeEdit(`Setup cannot find the text "${old}" in one piece.`);
  return text.slice(0, offset) + escapeXml(value) + text.slice(offset + old.length);
}

/** Nothing if the element does not begin its line. */
function indentOf(text: string, child: XmlElement | undefined): string | undefined {
  const before = child && text.slice(text.lastIndexOf('\n', child.start) + 1, child.start);
  return before?.trim() === '' ? before : undefined;
}
