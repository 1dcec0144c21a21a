import { MAX_DEPTH } from '../../../platform/text/json';
import { parseLenientJson } from '../../lists/lenient-json';
import { listFailure, MEGABYTE, tooDeep } from '../../lists/list';

const MAX_RECORD_LENGTH = 8 * MEGABYTE;
/** The end of an object's text, just before an array that may have a million entries. */
const LONG_ARRAY = /"(resources|value|members|transitivemembers)"\s*:\s*$/i;
const KEY_LENGTH = 80;
const BETWEEN_RECORDS = /[\s,]/;

/** An object or a string that is still being read. */
interface OpenRecord {
  text: string;
  depth: number;
}

/** `array` is the lower-case name of the array that contained the record, or empty at the top of the file. */
export type OnRecord = (record: unknown, array: string) => void;

/**
 * Streams any number of JSON documents, one after another or in arrays. The entries of a long array come one by one,
 * before the object that contains the array, in which it is then empty. This only finds where records end, and leaves
 * the parsing to a parser.
 */
export async function streamRecords(chunks: AsyncIterable<string>, onRecord: OnRecord): Promise<void> {
  /** The open arrays, each with the record that it interrupts. */
  const arrays: { name: string; holder: OpenRecord | undefined }[] = [];
  let record: OpenRecord | undefined;
  let isInString = false;
  let isEscaped = false;
  /** Set from a comment or a fence between records until the end of its line. */
  let isInRemark = false;

  function scan(chunk: string): void {
    let start = 0;
    for (let at = 0; at < chunk.length; at += 1) {
      const character = chunk.charAt(at);
      if (arrays.length + (record?.depth ?? 0) > MAX_DEPTH) throw tooDeep();
      if (!record) {
        start = at;
        stepBetweenRecords(character);
        continue;
      }
      if (isEscaped) isEscaped = false;
      else if (character === '"') isInString = !isInString;
      else if (isInString) isEscaped = character === '\\';
      else if (character === '}' || character === ']') record.depth -= 1;
      else if (character === '{') record.depth += 1;
      else if (character === '[') {
        record.text += chunk.slice(start, at);
        start = at;
        const name = record.depth === 1 ? LONG_ARRAY.exec(record.text.slice(-KEY_LENGTH))?.[1] : undefined;
        if (name) {
          record.text += '[';
          arrays.push({ name: name.toLowerCase(), holder: record });
          record = undefined;
          continue;
        }
        record.depth += 1;
      }
      if (record.depth === 0 && !isInString) {
        onRecord(parseLenientJson(record.text + chunk.slice(start, at + 1), damaged), arrays.at(-1)?.name ?? '');
        record = undefined;
      }
    }
    if (record) record.text += chunk.slice(start);
    if (record && record.text.length > MAX_RECORD_LENGTH) throw damaged();
  }

  function stepBetweenRecords(character: string): void {
    if (isInRemark || character === '/' || character === '`') isInRemark = !/[\r\n]/.test(character);
    else if (character === '{' || character === '"') {
      isInString = character === '"';
      record = { text: '', depth: isInString ? 0 : 1 };
    } else if (character === '[') arrays.push({ name: arrays.at(-1)?.name ?? '', holder: undefined });
    else if (character === ']' && arrays.length > 0) record = arrays.pop()?.holder;
    else if (!BETWEEN_RECORDS.test(character)) throw damaged();
  }

  for await (const chunk of chunks) scan(chunk);
  if (record || arrays.length > 0) {
    throw listFailure('cut-short', 'ends in the middle of its JSON; download it again.');
  }
}

function damaged(): Error {
  return listFailure('damaged', 'is not valid JSON; save the responses again, with no other text between them.');
}
