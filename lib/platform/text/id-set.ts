import { PackedTexts } from './packed-texts';

const EMPTY = -1;
const FIRST_SLOTS = 1024;

/**
 * IDs in the order they came, once each in any letter case. With a `Set` of strings, a list of a million would take the
 * CLI past 256 MB.
 */
export class IdSet implements Iterable<string> {
  private texts = new PackedTexts();
  /** A hash table of positions in `texts`, with linear probing. It is at most half full. */
  private slots = emptySlots(FIRST_SLOTS);

  get size(): number {
    return this.texts.size;
  }

  /** Returns false if the ID was there already. */
  add(id: string): boolean {
    if (2 * this.size >= this.slots.length) this.grow();
    const slot = this.slotOf(id.toLowerCase());
    if (this.slots[slot] !== EMPTY) return false;
    this.slots[slot] = this.size;
    this.texts.push(id);
    return true;
  }

  clear(): void {
    this.texts = new PackedTexts();
    this.slots = emptySlots(FIRST_SLOTS);
  }

  find(test: (id: string) => boolean): string | undefined {
    for (const id of this) if (test(id)) return id;
    return undefined;
  }

  *[Symbol.iterator](): Generator<string> {
    for (let position = 0; position < this.size; position++) yield this.at(position);
  }

  /** In the order of their lower-case spelling. */
  *sorted(): Generator<string> {
    const positions = new Int32Array(this.size).map((_, position) => position);
    positions.sort((a, b) => (this.keyAt(a) < this.keyAt(b) ? -1 : 1));
    for (const position of positions) yield this.at(position);
  }

  private at(position: number): string {
    return this.texts.at(position) ?? '';
  }

  private keyAt(position: number): string {
    return this.at(position).toLowerCase();
  }

  /** The slot that has this key, or else the one where it belongs. */
  private slotOf(key: string): number {
    for (let probe = hash(key); ; probe++) {
      const slot = probe % this.slots.length;
      const position = this.slots[slot] ?? EMPTY;
      if (position === EMPTY || this.keyAt(position) === key) return slot;
    }
  }

  private grow(): void {
    this.slots = emptySlots(2 * this.slots.length);
    for (let position = 0; position < this.size; position++) this.slots[this.slotOf(this.keyAt(position))] = position;
  }
}

function emptySlots(count: number): Int32Array {
  return new Int32Array(count).fill(EMPTY);
}

/** FNV-1a */
function hash(key: string): number {
  let value = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) value = Math.imul(value ^ key.charCodeAt(at), 0x01000193);
  return value >>> 0;
}
