/** A Java regular expression that must match a whole text, or nothing if JavaScript cannot compile it. */
export function compileJavaPattern(javaPattern: string): RegExp | undefined {
  const source = javaPattern
    .replace('(?i)', '')
    .replace(/\\Q(.*?)(?:\\E|$)/g, (_, literal: string) => literal.replace(/\W/g, '\\$&'));
  try {
    return new RegExp(`^(?:${source})$`, javaPattern.includes('(?i)') ? 'i' : '');
  } catch {
    return undefined;
  }
}
