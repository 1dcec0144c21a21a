import { parse, type ParseError } from 'jsonc-parser';
import { isTooDeep, parseJson } from '../../platform/text/json';
import { tooDeep } from './list';

/** What stands around text that was copied from a ticket or a chat. */
const FENCE = /^```\w*/gm;

/** Parses JSON that a person may have edited or pasted: with comments, trailing commas, or a fence around it. */
export function parseLenientJson(text: string, refuse: (line: number) => Error): unknown {
  const strict = parseJson(text);
  if (strict !== undefined) return strict;
  if (isTooDeep(text)) throw tooDeep();
  const json = text.replace(FENCE, '');
  const errors: ParseError[] = [];
  const value: unknown = parse(json, errors, { allowTrailingComma: true });
  if (errors[0]) throw refuse(json.slice(0, errors[0].offset).split('\n').length);
  return value;
}
