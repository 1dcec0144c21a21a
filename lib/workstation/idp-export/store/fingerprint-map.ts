import { randomInt } from 'node:crypto';
import { IntList } from './int-list';

const BUCKET_MASK = 2 ** 20 - 1;
/** The fields of an entry. The lowest byte of VALUE stores 8 more bits of the hash. */
const [HASH, VALUE, NEXT] = [0, 1, 2];
const FIELDS = 3;

export const MAX_VALUE = 2 ** 23 - 1;
/** The value of a text that was added with different numbers. */
export const SEVERAL = -1;

/** 60 bits in all. Among a million texts, two share them about once in two million times. */
interface Fingerprint {
  bucket: number;
  hash: number;
  byte: number;
}

/** Numbers by text, in 12 bytes each: it keeps a fingerprint of each text, and not the text itself. */
export class FingerprintMap {
  /** Each bucket is a linked list of entries. An entry is identified by its position, and position 0 is not used. */
  private readonly buckets = new IntList();
  private readonly entries = new IntList();
  private end = FIELDS;
  private readonly seeds = [randomInt(2 ** 31), randomInt(2 ** 31)] as const;

  get(text: string): number | undefined {
    const entry = this.find(this.fingerprintOf(text));
    return entry === 0 ? undefined : this.valueAt(entry);
  }

  add(text: string, value: number): void {
    const print = this.fingerprintOf(text);
    const known = this.find(print);
    if (known !== 0) {
      if (this.valueAt(known) !== value) this.entries.set(known + VALUE, (SEVERAL << 8) | print.byte);
      return;
    }
    this.entries.set(this.end + HASH, print.hash);
    this.entries.set(this.end + VALUE, (value << 8) | print.byte);
    this.entries.set(this.end + NEXT, this.buckets.at(print.bucket));
    this.buckets.set(print.bucket, this.end);
    this.end += FIELDS;
  }

  private valueAt(entry: number): number {
    return this.entries.at(entry + VALUE) >> 8;
  }

  private find({ bucket, hash, byte }: Fingerprint): number {
    for (let entry = this.buckets.at(bucket); entry !== 0; entry = this.entries.at(entry + NEXT)) {
      if (this.entries.at(entry + HASH) === hash && (this.entries.at(entry + VALUE) & 0xff) === byte) return entry;
    }
    return 0;
  }

  /** Two independent multiply-and-shift hashes. `node:crypto` would allocate an object for each of millions of texts. */
  private fingerprintOf(text: string): Fingerprint {
    let [first, second] = this.seeds;
    for (let at = 0; at < text.length; at++) {
      first = Math.imul(first ^ text.charCodeAt(at), 0x9e3779b1);
      first ^= first >>> 15;
      second = Math.imul(second ^ text.charCodeAt(at), 0x85ebca6b);
      second ^= second >>> 13;
    }
    return { hash: first, bucket: second & BUCKET_MASK, byte: second >>> 24 };
  }
}
