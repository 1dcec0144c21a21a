import type { Place } from '../../finding';
import type { SourceFile } from '../../source-files';

const TOKEN = /#.*|"[^"\n]*"|'[^'\n]*'|\$\{[^}\n]*\}|\$[\w.]+|--[\w-]+|\/\S+|[\w-]+|\S/g;
const SELECTS_IDENTITY = /^(?:CREATE|FOR)-(USER|SYSTEM-USER|GROUP)$/;

/** A command of the AEM Permission Manager's language. */
export interface ApmCommand extends Place {
  /** In upper case. */
  name: string;
  /** The IDs in the first argument, with variables written as `${name}`. Later arguments may contain a password. */
  ids: string[];
  /** The user or group whose block the command is in. */
  subject?: { id: string; isGroup: boolean };
}

export function isApmScript(path: string): boolean {
  return path.endsWith('.apm');
}

/** Reads every word as a command. Words that are really arguments match no command that is checked. */
export function parseApmScript({ path, text }: SourceFile): ApmCommand[] {
  const tokens = text
    .split('\n')
    .flatMap((line, index) => (line.match(TOKEN) ?? []).map((token) => ({ token, line: index + 1 })))
    .filter(({ token }) => !token.startsWith('#'));
  const texts = tokens.map(({ token }) => token);
  const commands: ApmCommand[] = [];
  const blocks: ApmCommand['subject'][] = [];
  let nextSubject: ApmCommand['subject'];

  for (const [index, { token, line }] of tokens.entries()) {
    const name = token.toUpperCase();
    if (name === 'BEGIN') {
      blocks.push(nextSubject ?? blocks.at(-1));
      nextSubject = undefined;
    } else if (name === 'END') {
      blocks.pop();
    } else if (/^[A-Z]/.test(name) && texts[index + 1] !== '=') {
      const ids = readIds(texts, index + 1);
      commands.push({ file: path, line, name, ids, subject: blocks.at(-1) });
      const kind = SELECTS_IDENTITY.exec(name)?.[1];
      nextSubject = kind ? { id: ids[0] ?? '', isGroup: kind === 'GROUP' } : undefined;
    }
  }
  return commands;
}

/** One value, or a list of values in brackets. A value may be joined from parts with `+`. */
function readIds(tokens: string[], start: number): string[] {
  const isList = tokens[start] === '[';
  const ids: string[] = [];
  let id = '';
  for (let at = isList ? start + 1 : start; ; at += 2) {
    const part = valueOf(tokens[at] ?? '');
    if (part === undefined) return ids;
    id += part;
    if (tokens[at + 1] === '+') continue;
    ids.push(id);
    id = '';
    if (!isList || tokens[at + 1] !== ',') return ids;
  }
}

function valueOf(token: string): string | undefined {
  if (/^["']./.test(token)) return token.slice(1, -1);
  return token.startsWith('$') ? `\${${token.replace(/^\$\{?|\}$/g, '')}}` : undefined;
}
