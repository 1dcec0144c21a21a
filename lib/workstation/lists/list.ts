import { Failure } from '../../platform/failure';
import { TOO_DEEP } from '../../platform/text/json';

export type ListKind = 'user' | 'group';

export const LIST_KINDS: ListKind[] = ['user', 'group'];

export const MEGABYTE = 1024 * 1024;

export const LIMITS = {
  fileBytes: 200 * MEGABYTE,
  unzippedBytes: 500 * MEGABYTE,
  ids: 1_000_000,
  idLength: 1000,
};

/** One row of a text file or a sheet, numbered as an editor or a spreadsheet shows it. */
export interface Row {
  number: number;
  cells: string[];
  /** Columns whose cell a spreadsheet turned into a date, an error or a rounded number. */
  damaged?: number[];
  /** Columns whose cell PowerShell has shortened to fit the screen. */
  shortened?: number[];
  /** Whether quotes around a line of a plain list marked it as one value. */
  isQuoted?: boolean;
}

type ListProblem = 'unreadable' | 'too-large' | 'empty' | 'ambiguous' | 'wrong-kind' | 'cut-short' | 'damaged';

/** `predicate` is the rest of a sentence. `readList` puts the file's name in front of it. */
export function listFailure(problem: ListProblem, predicate: string): Failure {
  return new Failure('usage', `list-${problem}`, predicate);
}

export function tooLarge(limit: string): Failure {
  return listFailure('too-large', `is over the limit of ${limit}; keep only the IDs, or split it over several runs.`);
}

/** Returns the ID, unless it cannot be one. `position` counts `unit`s from 1. */
export function checkId(id: string, unit: 'row' | 'entry', position: number): string {
  if (id.length <= LIMITS.idLength && !/[\p{Cc}\ufffd]/u.test(id)) return id;
  throw listFailure(
    'damaged',
    `has a line break, an unreadable character or over ${LIMITS.idLength} characters in the ID of ${unit} ` +
      `${position}; correct it, and look for a stray quote.`,
  );
}

export function tooDeep(): Failure {
  return listFailure('damaged', `${TOO_DEEP}; export it again, and check that it is the right file.`);
}

/** Separators alone, a line of a drawn table, a database's row count, or the fence around text from a ticket or a chat. */
const FILLER = /^(?:[,;]*|(?=[+:| ]*--)[-+:| ]+|\(\d+ rows?\)|```\w*)$/;

/** Whether a row contains nothing but layout. */
export function isFiller({ cells }: Row): boolean {
  return cells.every((cell) => FILLER.test(cell));
}

export function otherKind(kind: ListKind): ListKind {
  return kind === 'user' ? 'group' : 'user';
}

/** The kind that a `type` cell or a node type stands for, if any. */
export function parseKind(type: string): ListKind | undefined {
  return /^(?:rep:)?(?:system ?)?(user|group)$/.exec(type.toLowerCase())?.[1] as ListKind | undefined;
}

const PADDING = /^[\s\u200b\u200e\u200f]+|(?<![\s\u200b\u200e\u200f])[\s\u200b\u200e\u200f]+$/g;

/** Trims spaces, and the invisible characters that come along when text is pasted from a page or a mail. */
export function trimCell(cell: string): string {
  return cell.replace(PADDING, '');
}
