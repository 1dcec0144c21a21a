/** The line ending that most lines of a text have. */
export function lineEnding(text: string): string {
  const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0;
  return count(/\r\n/g) > count(/(?<!\r)\n/g) ? '\r\n' : '\n';
}

/** Adds a paragraph at the end of a text, after an empty line. */
export function appendLines(text: string, lines: string[]): string {
  const end = lineEnding(text);
  const gap = text === '' || /\n\r?\n$/.test(text) ? '' : end.repeat(text.endsWith('\n') ? 1 : 2);
  return text + gap + lines.join(end) + end;
}
