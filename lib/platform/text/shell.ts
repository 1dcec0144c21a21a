/** Text that a POSIX shell reads as one word, whatever is in it. It has quotes only if it needs them. */
export function shellWord(text: string): string {
  return /^[\w.:/@=+-]+$/.test(text) ? text : shellQuoted(text);
}

export function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
