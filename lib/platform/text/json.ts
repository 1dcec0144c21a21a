/** No real list or configuration comes near this. A recursive parser runs out of stack at a few thousand levels. */
export const MAX_DEPTH = 100;
/** The rest of a sentence that begins with the name of a file. */
export const TOO_DEEP = `has JSON that is nested more than ${MAX_DEPTH} levels deep`;

/** A bracket, or a string or a comment, in which brackets do not count. */
const TOKEN = /[[\]{}]|"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** Whether a JSON text, which may have comments, is nested more deeply than `MAX_DEPTH`. */
export function isTooDeep(text: string): boolean {
  let depth = 0;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === '[' || token === '{') depth += 1;
    else if (token === ']' || token === '}') depth = Math.max(0, depth - 1);
    if (depth > MAX_DEPTH) return true;
  }
  return false;
}

/**
 * The value of a JSON text. For any other text it is undefined, or the error from `refuse` is thrown. `refuse` gets only
 * the line of the mistake, where that is known: the parser's own message quotes the text, which may contain a secret.
 */
export function parseJson(text: string, refuse?: (line: number | undefined) => Error): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!refuse) return undefined;
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    throw refuse(position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length);
  }
}
