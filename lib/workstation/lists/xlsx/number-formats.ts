import { format as show, getFormatInfo, isValidFormat } from 'numfmt';
import type { Archive } from './archive';
import { parsePart } from './xml-part';

/** A spreadsheet keeps 15 digits of a number and makes zeros of the rest. */
const FIRST_ROUNDED_NUMBER = 1e15;
const PLAIN = /^(?:general|@|)$/i;
/** The keyword, outside quotes. */
const GENERAL = /general(?=(?:[^"]*"[^"]*")*[^"]*$)/i;
const OPTIONS = { nbsp: false };
/** Ranges of IDs, with those that East Asian and Thai versions of Excel use. */
const BUILT_IN_DATES = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
] as const;

/** The number format of each cell style. */
export async function readNumberFormats(archive: Archive, part: string): Promise<string[]> {
  const custom = new Map<number, string>();
  const formats: string[] = [];
  let isCellStyle = false;
  await parsePart(archive, part, {
    open(name, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId);
      if (name === 'numFmt') custom.set(id, formatCode);
      if (name === 'cellXfs') isCellStyle = true;
      if (name === 'xf' && isCellStyle) formats.push(custom.get(id) ?? describeBuiltIn(id));
    },
    close(name) {
      if (name === 'cellXfs') isCellStyle = false;
    },
  });
  return formats;
}

/** The ID that a numeric cell shows, or nothing if what was typed cannot be told from it any more. */
export function formatNumericId(value: string, format: string): string | undefined {
  const number = Number(value);
  if (!(Math.abs(number) < FIRST_ROUNDED_NUMBER)) return undefined;
  if (PLAIN.test(format)) return String(number);
  if (!isValidFormat(format)) return undefined;
  const { isDate, isPercent, type, maxDecimals, grouped, scale } = getFormatInfo(format);
  if (isDate || isPercent) return undefined;
  // `General` would shorten a long number to 1.23457E+14, so the number takes its place as text.
  if (GENERAL.test(format)) return formatText(String(number), format.replace(GENERAL, '@'));
  // What an amount looks like depends on the reader's language, and its separators are no part of an ID.
  const isAmount = type !== 'number' || maxDecimals > 0 || Boolean(grouped) || scale !== 1 || !Number.isInteger(number);
  return isAmount ? String(number) : show(format, number, OPTIONS);
}

/** The text that a cell shows, which a format such as `"U-"@` adds to. */
export function formatText(text: string, format: string): string {
  const addsText = text !== '' && !PLAIN.test(format) && format.includes('@') && isValidFormat(format);
  return addsText ? show(format, text, OPTIONS) : text;
}

/** The formats that a workbook only refers to by number are all for amounts, percentages, dates and times. */
function describeBuiltIn(id: number): string {
  if (id === 9 || id === 10) return '0%';
  return BUILT_IN_DATES.some(([first, last]) => id >= first && id <= last) ? 'yyyy-mm-dd' : '';
}
