import { brotliCompressSync } from 'node:zlib';
import { decode, encode } from '../../../../lib/platform/storage/codec';

const USERS = Array.from({ length: 50 }, (_, index) => `user-${index * 7919}`);

it('reads what it has written', () => {
  expect(decode(encode(USERS))).toEqual(USERS);
});

it.each([1, 2, 3])('reads format %d, which has no checksum', (format) => {
  expect(decode(`${format}:${brotliCompressSync(JSON.stringify(USERS)).toString('base64')}`)).toEqual(USERS);
});

it('reads no record in which one bit after the format is flipped', () => {
  const stored = Buffer.from(encode(USERS));
  for (let bit = 16; bit < stored.length * 8; bit++) {
    const damaged = Buffer.from(stored);
    damaged[bit >> 3]! ^= 1 << (bit & 7);
    expect(() => decode(damaged.toString(), 'site.a.runs')).toThrow('site.a.runs is damaged');
  }
});
