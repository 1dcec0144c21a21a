import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { FindingCode } from '../../engine/findings/catalogue';
import type { RunStore } from '../../engine/run/run-store';
import { getScratch, putScratch } from './scratch';

/** Something known about an identity that its own row in the plan does not tell. */
export interface Note {
  code?: FindingCode;
  detail?: string;
  /** On a user: a membership whose state differs from that of the group's other memberships. */
  membership?: { group: string; stored: boolean; nameGone: boolean };
  /** On a group: whether its planned members are stored, where they have no note of their own. */
  stored?: boolean;
  /** On a group: some planned member is still stored. */
  keepsMembers?: true;
}

/** Notes while they are being collected: the full parts are in State, and the remaining notes are kept here. */
export interface Notebook {
  parts: string[];
  loose: [key: number, note: Note][];
}

/** In order of key, each distinct note once. A million entries take 12 MB. */
interface Part<Numbers = ArrayLike<number>> {
  notes: Note[];
  keys: Numbers;
  noteAt: Numbers;
}

export type NoteFinder = (type: 'user' | 'group', id: string) => Note[];

/** Every page needs every part, so a warm container keeps them. */
const parts = new LRUCache<string, Part>({
  maxSize: 64 * 2 ** 20,
  sizeCalculation: ({ keys, notes }) => 12 * keys.length + 200 * notes.length,
});

export function addNote({ loose }: Notebook, type: 'user' | 'group', id: string, note: Note): void {
  loose.push([keyOf(type, id), note]);
}

/** Moves the loose notes to State if there are more than `most`. */
export async function fileNotes(records: RunStore, notebook: Notebook, most: number): Promise<void> {
  if (notebook.loose.length <= most) return;
  const part = pack(notebook.loose);
  const name = await putScratch(records, part);
  parts.set(name, compact(part));
  notebook.parts.push(name);
  notebook.loose = [];
}

export async function openNotes(records: RunStore, notebook: Notebook): Promise<NoteFinder> {
  const open: Part[] = [];
  for (const name of notebook.parts) {
    const part = parts.get(name) ?? compact(await getScratch<Part>(records, name));
    parts.set(name, part);
    open.push(part);
  }
  if (notebook.loose.length > 0) open.push(pack(notebook.loose));
  if (open.length === 0) return () => [];
  return (type, id) => {
    const key = keyOf(type, id);
    const found: Note[] = [];
    for (const { keys, notes, noteAt } of open) {
      for (let at = firstNotBelow(keys, key); keys[at] === key; at++) found.push(notes[noteAt[at] ?? 0] ?? {});
    }
    return found;
  };
}

/** A hash of 53 bits, which fits in a number. With a million users, one report in 20,000 has two with the same hash. */
function keyOf(type: string, id: string): number {
  return Number(createHash('sha256').update(`${type} ${id}`).digest().readBigUInt64BE() >> 11n);
}

function pack(entries: Notebook['loose']): Part<number[]> {
  const numbers = new Map<string, number>();
  const part: Part<number[]> = { notes: [], keys: [], noteAt: [] };
  for (const [key, note] of entries.toSorted(([a], [b]) => a - b)) {
    const text = JSON.stringify(note);
    const number = numbers.get(text) ?? part.notes.push(note) - 1;
    numbers.set(text, number);
    part.keys.push(key);
    part.noteAt.push(number);
  }
  return part;
}

function compact({ notes, keys, noteAt }: Part): Part {
  return { notes, keys: Float64Array.from(keys), noteAt: Uint32Array.from(noteAt) };
}

function firstNotBelow(keys: ArrayLike<number>, key: number): number {
  let [low, high] = [0, keys.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((keys[middle] ?? 0) < key) low = middle + 1;
    else high = middle;
  }
  return low;
}
