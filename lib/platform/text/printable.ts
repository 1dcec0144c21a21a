const INVISIBLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Makes someone else's text safe for one line of a terminal or a log: control characters are spelled out. */
export function printable(text: string): string {
  return text.replace(INVISIBLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Undoes `printable`. */
export function fromPrintable(text: string): string {
  return text.replace(/\\u([\da-f]{4})/g, (escape, hex: string) => {
    const character = String.fromCharCode(parseInt(hex, 16));
    return printable(character) === escape ? character : escape;
  });
}

/** JSON that is safe for a terminal. The values stay the same, since what `printable` writes is an escape in JSON. */
export function printableJson(value: unknown, indent?: number): string {
  // A line break in a value is escaped already, so those that are left are layout.
  return JSON.stringify(value ?? null, undefined, indent).replace(/[^\n]+/g, printable);
}
