import { posix } from 'node:path';
import type { SourceFile } from '../../scan/source-files';

const TOKEN = /"[^"\n]*"|'[^'\n]*'|#.*|[{}]|[^\s{}"'#]+/g;
const INCLUDE = '$include';

/** One section of a dispatcher farm, such as `/filter`. */
export interface Section {
  /** Its words, with those of the included files. An include that is not in the project stays as its quoted path. */
  words: string[];
  /** The file that the section includes as its last statement. */
  lastInclude?: string;
}

export function isDispatcherFile(path: string): boolean {
  return /(^|\/)conf\.dispatcher\.d\/.*\.(any|farm)$/.test(path);
}

/** The farms that the dispatcher loads. */
export function listFarms(files: SourceFile[]): SourceFile[] {
  return files
    .filter(({ path }) => /(^|\/)conf\.dispatcher\.d\/enabled_farms\/[^/]+\.farm$/.test(path))
    .map((farm) => {
      // On Windows, Git checks a link out as a file that contains the link's target.
      const target = posix.join(posix.dirname(farm.path), farm.text.trim());
      return { path: farm.path, text: files.find(({ path }) => path === target)?.text ?? farm.text };
    });
}

/** The section at a path of names, such as `/cache` and `/rules`. */
export function readSection(files: SourceFile[], farm: SourceFile, names: string[]): Section | undefined {
  const words = names.reduce<string[] | undefined>((outer, name) => outer && inside(outer, name), split(farm.text));
  if (!words) return undefined;
  const lastInclude = words.at(-2) === INCLUDE ? resolve(farm.path, words.at(-1) ?? '') : undefined;
  return { words: expand(files, farm.path, words), lastInclude };
}

/** The words of a dispatcher file, without its comments. */
export function split(text: string): string[] {
  return (text.match(TOKEN) ?? []).filter((word) => !word.startsWith('#'));
}

function inside(words: string[], name: string): string[] | undefined {
  const start = words.findIndex((word, index) => word === name && words[index + 1] === '{');
  if (start < 0) return undefined;
  let depth = 0;
  for (let at = start + 1; at < words.length; at += 1) {
    if (words[at] === '{') depth += 1;
    if (words[at] === '}') depth -= 1;
    if (depth === 0) return words.slice(start + 2, at);
  }
  return undefined;
}

function expand(files: SourceFile[], from: string, words: string[]): string[] {
  return words.flatMap((word, index) => {
    const file = words[index - 1] === INCLUDE && files.find(({ path }) => path === resolve(from, word));
    if (!file) return word;
    // Without this file, so that a circle of includes ends.
    const others = files.filter((each) => each !== file);
    return expand(others, file.path, split(file.text));
  });
}

function resolve(from: string, quoted: string): string {
  return posix.join(posix.dirname(from), quoted.slice(1, -1));
}
