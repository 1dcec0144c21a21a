import { SaxesParser } from 'saxes';

/** An element, with its place in the text, so that an edit can leave every other character as it is. */
export interface XmlElement {
  name: string;
  /** The element's own text, trimmed. */
  text: string;
  children: XmlElement[];
  /** The offset of the start tag. */
  start: number;
  /** The offset after the start tag. */
  contentStart: number;
  /** The offset of the end tag. An element such as `<a/>` has none. */
  contentEnd?: number;
}

/** The root element, or nothing if the text is not well-formed XML. */
export function parseXml(text: string): XmlElement | undefined {
  const parser = new SaxesParser({ xmlns: false as const });
  const document: XmlElement = { name: '', text: '', children: [], start: 0, contentStart: 0 };
  const open = [document];
  const current = () => open.at(-1) ?? document;
  const tagStart = () => text.lastIndexOf('<', parser.position - 1);

  parser.on('opentag', ({ name }) => {
    const element = { name, text: '', children: [], start: tagStart(), contentStart: parser.position };
    current().children.push(element);
    open.push(element);
  });
  parser.on('text', (part) => (current().text += part.trim()));
  parser.on('cdata', (part) => (current().text += part.trim()));
  parser.on('closetag', ({ isSelfClosing }) => {
    if (!isSelfClosing) current().contentEnd = tagStart();
    open.pop();
  });
  try {
    parser.write(text).close();
  } catch {
    return undefined;
  }
  return document.children[0];
}

/** The elements at a path such as `build/plugins/plugin`. */
export function select(element: XmlElement, path: string): XmlElement[] {
  return path
    .split('/')
    .reduce((found, name) => found.flatMap(({ children }) => children.filter((each) => each.name === name)), [element]);
}

export function textAt(element: XmlElement, path: string): string | undefined {
  return select(element, path)[0]?.text;
}

/** The elements of that name at any depth. */
export function descendants({ children }: XmlElement, name: string): XmlElement[] {
  return children.flatMap((child) => (child.name === name ? [child] : descendants(child, name)));
}
