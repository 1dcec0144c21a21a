/** The bundle takes a body of 8 MiB. The rest is for the other fields of a batch. */
const MOST_ITEM_BYTES = 6 * 2 ** 20;

/** The first items, as many as one request can carry, and at least one. */
export function fitIntoBody<T>(items: T[]): T[] {
  let bytes = 0;
  const end = items.findIndex((item) => (bytes += Buffer.byteLength(JSON.stringify(item)) + 1) > MOST_ITEM_BYTES);
  return end < 0 ? items : items.slice(0, Math.max(1, end));
}
