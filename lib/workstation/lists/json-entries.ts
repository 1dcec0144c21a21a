import { MAX_DEPTH } from '../../platform/text/json';
import { parseLenientJson } from './lenient-json';
import { listFailure, MEGABYTE, tooDeep } from './list';

const MAX_PIECE_LENGTH = 8 * MEGABYTE;

/**
 * Streams the entries of a JSON array, or of an object's `hits`, and returns the rest of the document. This only
 * finds where entries end and leaves the parsing to a parser: parsed whole, JSON takes several times its size.
 */
export async function streamEntries(
  chunks: AsyncIterable<string>,
  onEntry: (entry: unknown) => void,
): Promise<unknown> {
  let rest = '';
  let piece = '';
  let depth = 0;
  let entriesDepth: number | undefined;
  let isInString = false;
  let isEscaped = false;

  for await (const chunk of chunks) {
    let start = 0;
    const cut = (end: number) => {
      const text = piece + chunk.slice(start, end);
      [piece, start] = ['', end];
      return text;
    };
    for (let at = 0; at < chunk.length; at += 1) {
      const character = chunk[at];
      if (isEscaped) isEscaped = false;
      else if (character === '"') isInString = !isInString;
      else if (isInString) isEscaped = character === '\\';
      else if (depth === entriesDepth && (character === ',' || character === ']')) {
        const entry = cut(at);
        if (entry.trim()) onEntry(parseLenientJson(entry, notOneDocument));
        if (character === ',') start += 1;
        else [depth, entriesDepth] = [depth - 1, undefined];
      } else if (character === '}' || character === ']') depth -= 1;
      else if (character === '{' || character === '[') {
        depth += 1;
        if (depth > MAX_DEPTH) throw tooDeep();
        if (character !== '[' || depth > 2 || entriesDepth) continue;
        rest += cut(at + 1);
        if (depth === 1 || /"hits"\s*:\s*\[$/.test(rest)) entriesDepth = depth;
      }
    }
    piece += chunk.slice(start);
    if (piece.length + rest.length > MAX_PIECE_LENGTH) throw notOneDocument();
  }
  return parseLenientJson(rest + piece, notOneDocument);
}

function notOneDocument(): Error {
  return listFailure(
    'damaged',
    'is not one complete JSON document of hits; save the result again, with nothing around it.',
  );
}
