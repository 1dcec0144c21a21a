/** The lines of an element. Each tab at the start of a line stands for one level of indentation. */
export function element(name: string, content: string[] | Record<string, string>): string[] {
  const lines = Array.isArray(content)
    ? content
    : Object.entries(content).map(([child, value]) => `<${child}>${escapeXml(value)}</${child}>`);
  return [`<${name}>`, ...lines.map((line) => `\t${line}`), `</${name}>`];
}

export function asSnippet(lines: string[]): string {
  return lines.join('\n').replaceAll('\t', '  ');
}

export function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
}
