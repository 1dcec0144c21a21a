import { createHash } from 'node:crypto';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { Failure } from '../failure';
import { lostRecord } from './lost-record';

/** The version of everything that is stored. Raise it only together with a tested migration from the one before. */
export const FORMAT = 4;
const WITHOUT_CHECKSUM = /^[123]:[^:]*$/;

/** On a chunk, quality 9 saves 6% of the bytes and takes twenty times as long. */
const params = { [constants.BROTLI_PARAM_QUALITY]: 6 };

/** `<format>:<checksum>:<base64 of Brotli of JSON>`. Brotli has no checksum, so damaged bytes often decode. */
export function encode(record: unknown): string {
  const packed = brotliCompressSync(JSON.stringify(record), { params }).toString('base64');
  return `${FORMAT}:${withChecksum(packed)}`;
}

/** `key` names the record if it is damaged. */
export function decode(stored: string, key = 'that was read'): unknown {
  const format = Number(stored.slice(0, stored.indexOf(':')));
  if (format > FORMAT) {
    const cause = `This run was stored in format ${format} and this release reads format ${FORMAT}`;
    throw new Failure('failed', 'newer-format', `${cause}; upgrade aem-identity.`);
  }
  const packed = stored.slice(stored.lastIndexOf(':') + 1);
  if (!WITHOUT_CHECKSUM.test(stored) && !stored.endsWith(`:${withChecksum(packed)}`)) throw lostRecord(key);
  try {
    return JSON.parse(brotliDecompressSync(Buffer.from(packed, 'base64')).toString());
  } catch {
    throw lostRecord(key);
  }
}

function withChecksum(packed: string): string {
  return `${createHash('sha256').update(packed).digest('base64url').slice(0, 8)}:${packed}`;
}
