import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import { SaxesParser } from 'saxes';
import { parseVaultValue, SyntaxProblem } from '../osgi-formats';
import type { Place } from '../../finding';
import { lineAt, type SourceFile } from '../../source-files';

const HOME_FILE = /^((?:.*\/)?)jcr_root(\/home(?:\/.*)?\.xml)$/;

/** A node under `/home` in a content package. */
export interface HomeNode extends Place {
  /** The folder that contains the package's `jcr_root`, with a slash at its end unless it is the scanned folder. */
  packageFolder: string;
  path: string;
  /** The node's `rep:authorizableId`, or else its name. */
  id: string;
  type?: string;
  uuid?: string;
  isExternal: boolean;
  /** The UUIDs in `rep:members`. */
  members: string[];
}

export function isHomeContent(path: string): boolean {
  return HOME_FILE.test(path);
}

/** The nodes in one file of FileVault's document view. Throws a `SyntaxProblem` if it is malformed. */
export function parseHomeContent({ path: file, text }: SourceFile): HomeNode[] {
  const [, packageFolder = '', location = ''] = HOME_FILE.exec(file) ?? [];
  const parser = new SaxesParser({ xmlns: false as const });
  const nodes: HomeNode[] = [];
  const open: string[] = [];
  parser.on('opentag', ({ name, attributes }) => {
    const parent = open.at(-1);
    const path = parent ? `${parent}/${decodeElementName(name)}` : toRepositoryPath(location);
    open.push(path);
    const values = (property: string) => (attributes[property] ? parseVaultValue(attributes[property]).values : []);
    const [[type], members] = [values('jcr:primaryType'), values('rep:members')];
    if (!type?.startsWith('rep:')) return;
    nodes.push({
      file,
      line: lineAt(text, text.lastIndexOf(`<${name}`, parser.position - 1)),
      packageFolder,
      path,
      id: values('rep:authorizableId')[0] ?? posix.basename(path),
      type,
      uuid: values('jcr:uuid')[0],
      isExternal: values('rep:externalId').length > 0,
      members,
    });
  });
  parser.on('closetag', () => open.pop());
  parser.on('error', () => {
    throw new SyntaxProblem('Not well-formed XML.', parser.line);
  });
  parser.write(text).close();
  return nodes;
}

/** FileVault stores the node `rep:policy` as `_rep_policy`, and other special characters as `%3a`. */
function toRepositoryPath(location: string): string {
  const names = location.replace(/(\/\.content)?\.xml$/, '').split('/');
  return names.map((name) => unescape(name.replace(/^_([^_]+)_/, '$1:').replace(/^__/, '_'))).join('/');
}

function decodeElementName(name: string): string {
  return name.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}
