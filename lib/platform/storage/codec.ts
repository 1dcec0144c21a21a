import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { Failure } from '../failure';
import { lostRecord } from './lost-record';

/** The version of everything that is stored. Raise it only together with a tested migration from the one before. */
export const FORMAT = 3;

/** On a chunk, quality 9 saves 6% of the bytes and takes twenty times as long. */
const params = { [constants.BROTLI_PARAM_QUALITY]: 6 };

/** `<format>:<base64 of Brotli of JSON>` */
export function encode(record: unknown): string {
  const packed = brotliCompressSync(JSON.stringify(record), { params });
  return `${FORMAT}:${packed.toString('base64')}`;
}

/** `key` names the record if it is damaged. */
export function decode(stored: string, key = 'that was read'): unknown {
  const separator = stored.indexOf(':');
  const format = Number(stored.slice(0, separator));
  if (format > FORMAT) {
    const cause = `This run was stored in format ${format} and this release reads format ${FORMAT}`;
    throw new Failure('failed', 'newer-format', `${cause}; upgrade aem-identity.`);
  }
  try {
    return JSON.parse(brotliDecompressSync(Buffer.from(stored.slice(separator + 1), 'base64')).toString());
  } catch {
    throw lostRecord(key);
  }
}
