import { listFailure } from '../../lists/list';
import type { Fields } from './fields';

/** Microsoft Graph gives no more entries for `$expand`, and does not say that it left some out. */
const EXPAND_LIMIT = 20;

type Kind = 'user' | 'group';

/** Finds out whether a file contains every page of its responses. Missing entries would look like lost access. */
export class Paging {
  /** The entries since the last page ended. */
  private page: { kind?: Kind; count: number } = { count: 0 };
  /** For SCIM: the number of entries from each query. A query is identified by its kind and its `totalResults`. */
  private readonly queries = new Map<string, { kind?: Kind; total: number; count: number }>();
  /** The query whose last page so far points to another. */
  private unfinished: { context: string; total: number; count: number } | undefined;
  private longestArray = 0;

  countEntry(kind: Kind | undefined): void {
    this.page = { kind: kind ?? this.page.kind, count: this.page.count + 1 };
  }

  endPage(page: Fields): void {
    const { kind, count } = this.page;
    this.page = { count: 0 };
    const total = page.number('totalresults');
    if (total === undefined) {
      this.followLinks(page, count);
      return;
    }
    const key = `${kind ?? ''} ${total}`;
    this.queries.set(key, { kind, total, count: count + (this.queries.get(key)?.count ?? 0) });
  }

  /** Checks an array of members or groups inside a record. */
  endArray(holder: Fields, name: string, length: number): void {
    const total = holder.number(`${name}@odata.count`);
    if (holder.has(`${name}@odata.nextlink`) || length < (total ?? 0)) {
      throw cutShort(`has only the first ${length} entries of a list of members or groups`);
    }
    if (total === undefined) this.longestArray = Math.max(this.longestArray, length);
  }

  /** `distinct` counts each user and group once, so that a page that came twice cannot hide a missing one. */
  finish(distinct: Record<Kind, number>, isGraph: boolean): void {
    if (this.unfinished) throw lacksNextPage();
    const queries = [...this.queries.values()];
    for (const { kind, total, count } of queries) {
      // A script may ask for one more page, and get an empty one.
      if (!kind && queries.some((other) => other.kind && other.total === total)) continue;
      const found = kind ? Math.min(count, distinct[kind]) : count;
      if (found < total)
        throw cutShort(`has only ${found} of the ${total} ${kind ?? 'result'}s that totalResults counts`);
    }
    if (isGraph && this.longestArray === EXPAND_LIMIT) {
      throw listFailure(
        'cut-short',
        `has lists of exactly ${EXPAND_LIMIT} members or groups and none longer, which is where Microsoft Graph cuts ` +
          'off $expand; request the members of each group on their own, and save them as a table.',
      );
    }
  }

  private followLinks(page: Fields, count: number): void {
    const context = page.text('@odata.context');
    const query = this.unfinished ?? { context, total: page.number('@odata.count') ?? 0, count: 0 };
    if (query.context !== context) throw lacksNextPage();
    query.count += count;
    this.unfinished = page.text('@odata.nextlink', 'nextcursor') ? query : undefined;
    if (!this.unfinished && query.count < query.total) {
      throw cutShort(`has only ${query.count} of the ${query.total} entries that @odata.count counts`);
    }
  }
}

function lacksNextPage(): Error {
  return cutShort('has a page whose next page (@odata.nextLink or nextCursor) does not follow it');
}

function cutShort(cause: string): Error {
  return listFailure('cut-short', `${cause}; fetch every page, and put them all into this file in their order.`);
}
