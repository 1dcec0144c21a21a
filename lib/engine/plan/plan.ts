import type { Outcome, WriteRoute } from '../../platform/aem/protocol';
import { encode } from '../../platform/storage/codec';
import type { Blobs } from './blobs';
import { createIndex, readIndex, writeIndex, type Chunk, type Index } from './plan-index';
import type { ListName, Spec } from './spec';
import { PACKINGS, type Rows, type Table } from './tables';
import { unlessLost } from '../../platform/storage/lost-record';

export type { Chunk };

/** Below State's limit of 1 MB a value. */
const MAX_CHUNK_BYTES = 900_000;

/**
 * A run's plan, with the prior state of each identity. It also has each outcome from AEM that differs from the plan.
 * Together, the two are the run's journal, which engine/history reads.
 */
export class Plan {
  private changed = false;

  private constructor(
    private readonly records: Blobs,
    private readonly index: Index,
    private readonly name: string,
  ) {}

  /** Stores an empty plan and returns its name. */
  static create(records: Blobs, spec: Spec): Promise<string> {
    return createIndex(records, spec);
  }

  static async open(records: Blobs, name: string): Promise<Plan> {
    return new Plan(records, await readIndex(records, name), name);
  }

  /** Like `open`, but returns undefined if the plan is damaged or has expired in State. */
  static find(records: Blobs, name: string): Promise<Plan | undefined> {
    return Plan.open(records, name).catch(unlessLost);
  }

  /** Stores what was added, and returns the name for the next checkpoint. */
  async save(): Promise<string> {
    return this.changed ? writeIndex(this.records, this.index) : this.name;
  }

  get spec(): Spec {
    return this.index.spec;
  }

  get acceptedPrincipals(): string[] {
    return this.index.acceptedPrincipals;
  }

  /** Records the operator's choices as the preflight has resolved them. */
  recordChoices(acceptedPrincipals: string[], checkPaths: string[], observed?: Spec['observed']): void {
    this.index.spec.observed = observed;
    this.index.acceptedPrincipals = acceptedPrincipals;
    this.index.spec.policy.checkPaths = checkPaths;
    this.changed = true;
  }

  get unmatchedExclusions(): readonly string[] {
    return this.index.unmatchedExclusions ?? [];
  }

  recordUnmatchedExclusions(blob: string): void {
    (this.index.unmatchedExclusions ??= []).push(blob);
    this.changed = true;
  }

  chunks(table: Table): readonly Chunk[] {
    return this.index[table];
  }

  /** The names of the blobs that a validation or a rollback needs. */
  blobs(withUsers: boolean): string[] {
    const { groups, users, memberships, links, amendments, sealed, spec } = this.index;
    const parts = [groups, withUsers ? users : [], memberships, links, amendments].flat().map(({ blob }) => blob);
    const exclusions = [...(spec.lists.exclude ?? []), ...users.flatMap(({ leftOut }) => leftOut ?? [])];
    return [this.name, ...sealed, ...parts, ...exclusions];
  }

  /** How many rows a table has before a chunk, or in all. */
  count(table: Table, beforeChunk?: number): number {
    return this.index[table].slice(0, beforeChunk).reduce((sum, chunk) => sum + chunk.rows, 0);
  }

  /** Every row of a table that is small enough to keep in memory: groups or links. */
  async allRows<T extends 'groups' | 'links'>(table: T): Promise<Rows[T][]> {
    return (await Promise.all(this.index[table].map((_, chunk) => this.rows(table, chunk)))).flat();
  }

  /** The rows of one chunk. A chunk past the end of the table has no rows. */
  async rows<T extends Table>(table: T, chunk: number): Promise<Rows[T][]> {
    const stored = this.index[table][chunk];
    return stored ? PACKINGS[table].unpack(await this.records.blob(stored.blob)) : [];
  }

  async append<T extends Table>(
    table: T,
    rows: Rows[T][],
    marks: Omit<Chunk, 'blob' | 'rows' | 'bytes'> = {},
  ): Promise<void> {
    if (rows.length === 0) return;
    const value = encode(PACKINGS[table].pack(rows));
    if (value.length > MAX_CHUNK_BYTES && rows.length > 1) {
      const half = Math.ceil(rows.length / 2);
      await this.append(table, rows.slice(0, half), marks);
      await this.append(table, rows.slice(half), marks);
      return;
    }
    const blob = await this.records.putEncodedBlob(value);
    this.index[table].push({ blob, rows: rows.length, bytes: value.length, ...marks });
    this.changed = true;
  }

  /** Records the outcomes of a batch. The `index` of each outcome is a row of the chunk. */
  async amend(route: WriteRoute, chunk: number, outcomes: Outcome[]): Promise<void> {
    if (outcomes.length === 0) return;
    this.index.amendments.push({ route, chunk, blob: await this.records.putBlob(outcomes) });
    this.changed = true;
  }

  /** Each row's outcomes, from the last batch that reported any for it. */
  async outcomes(route: WriteRoute, chunk: number): Promise<Map<number, Outcome[]>> {
    const latest = new Map<number, Outcome[]>();
    for (const amendment of this.index.amendments) {
      if (amendment.route !== route || amendment.chunk !== chunk) continue;
      const byRow = new Map<number, Outcome[]>();
      for (const outcome of await this.records.blob<Outcome[]>(amendment.blob)) {
        byRow.set(outcome.index, [...(byRow.get(outcome.index) ?? []), outcome]);
      }
      byRow.forEach((outcomes, row) => latest.set(row, outcomes));
    }
    return latest;
  }

  /** The chunks in which a route has reported something. */
  amendedChunks(route: WriteRoute): Set<number> {
    return new Set(this.index.amendments.filter((each) => each.route === route).map((each) => each.chunk));
  }

  /** Every row for which a route reported something, a chunk at a time. */
  async *amendedRows<T extends Table>(route: WriteRoute, table: T): AsyncGenerator<[Rows[T], Outcome[]]> {
    for (const chunk of this.amendedChunks(route)) {
      const rows = await this.rows(table, chunk);
      for (const [index, outcomes] of await this.outcomes(route, chunk)) {
        const row = rows[index];
        if (row) yield [row, outcomes];
      }
    }
  }

  /** One part of a list of IDs, or undefined past the end of the list. */
  async listPart(list: ListName, part: number): Promise<string[] | undefined> {
    const blob = this.spec.lists[list]?.[part];
    return blob === undefined ? undefined : this.records.blob<string[]>(blob);
  }

  /** A test for the IDs that the operator excluded, and the users that planning has left out. */
  async exclusions(): Promise<(id: string) => boolean> {
    const leftOut = this.index.users.flatMap((chunk) => chunk.leftOut ?? []);
    const parts = await Promise.all(
      [...(this.spec.lists.exclude ?? []), ...leftOut].map((blob) => this.records.blob<string[]>(blob)),
    );
    const ids = new Set(parts.flat().map((id) => id.toLowerCase()));
    return (id) => ids.size > 0 && ids.has(id.toLowerCase());
  }
}
