/** Enough to hide State's latency, and far below what Runtime or State limit. */
const AT_ONCE = 10;

/** Maps the items with at most ten calls running at a time. The results keep the order of the items. */
export async function inParallel<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (let start = 0; start < items.length; start += AT_ONCE) {
    results.push(...(await Promise.all(items.slice(start, start + AT_ONCE).map(work))));
  }
  return results;
}
