import { join } from 'node:path';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { decodeText } from '../../platform/text/encoding';
import { readIfPresent, type SetupFile } from './files';
import { KIT } from './kit';

/** A value in JSON, `.config` or XML whose name says that it is secret. A variable is no secret. */
const SECRET =
  /((?:password|passphrase|secret)(?::\w+)?["']?\s*[:=]\s*(["'])|(?:password|passphrase|secret)>)(?!\$[[{])(?:(?<=>)[^<\s][^<\n]*(?=<\/)|(?<!>)(?:\\.|(?!\2)[^\\\n])+)/gi;

/** What writing these files would change, as a unified diff. The Maven repository is left out, and secrets are hidden. */
export async function describeChanges(folder: string, files: SetupFile[]): Promise<string> {
  const patches: string[] = [];
  for (const { path, content } of files.filter((file) => !file.path.startsWith(`${KIT}/repository/`))) {
    const previous = readIfPresent(join(folder, path));
    const [before, after] = [await show(previous ?? ''), await show(content)];
    const [from, to] = [previous ? `a/${path}` : '/dev/null', `b/${path}`];
    const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
    patches.push(createTwoFilesPatch(from, to, before, after, undefined, undefined, options));
  }
  return patches.join('');
}

async function show(content: SetupFile['content']): Promise<string> {
  return (await decodeText(Buffer.from(content))).replace(SECRET, '$1(hidden)');
}
