import type { WriteRoute } from '../../platform/aem/protocol';
import type { Blobs } from './blobs';
import type { Spec } from './spec';
import type { Table } from './tables';

/**
 * Most batches of a plan add an entry and store the index again. If all entries were stored each time, State traffic
 * would grow with the square of the plan's size. So this many entries are moved to a blob of their own. They are then
 * called sealed.
 */
const ENTRIES_PER_SEAL = 32;

/** A part of one of the plan's tables. */
export interface Chunk {
  /** The name under which its rows are stored. */
  blob: string;
  /** How many rows it has. */
  rows: number;
  /** Its size in State. */
  bytes: number;
  /** Groups: the blob that lists the IdP's own groups that were found, with their nesting. A rehearsal copies them. */
  external?: string;
  /** Users: whether any user of the chunk had a name at the time of planning. */
  named?: boolean;
  /** Users: set if the run has nothing to change for any of them. */
  unaffected?: boolean;
  /** Users: the blob that lists the users who are left alone for a reason that AEM's list of members does not show. */
  leftOut?: string;
  /** Memberships: the first chunk that could also contain one of this chunk's rows. */
  overlapsFrom?: number;
}

/** The outcomes of one batch, for the rows whose result differs from the plan. */
interface Amendment {
  /** The kind of write. */
  route: WriteRoute;
  /** The number of the chunk whose rows were sent. */
  chunk: number;
  /** The name under which the outcomes are stored. */
  blob: string;
}

interface Entries extends Record<Table, Chunk[]> {
  amendments: Amendment[];
}

/** A plan's purpose, and the blobs that it consists of. Entries are added, and never changed or removed. */
export interface Index extends Entries {
  spec: Spec;
  /** The principals that the accepted gains stand for. */
  acceptedPrincipals: string[];
  /** The blobs that list the operator's exclusions that match nobody. */
  unmatchedExclusions?: string[];
  /** The blobs that contain the earliest entries, oldest first. `sealedCounts` counts those entries by kind. */
  sealed: string[];
  sealedCounts: Record<keyof Entries, number>;
}

/** The index as it is stored, with only the entries that are not sealed. Format 1 seals no entries. */
type StoredIndex = Omit<Index, 'sealed' | 'sealedCounts'> & { sealed?: string[] };

const KINDS = ['groups', 'users', 'memberships', 'links', 'amendments'] as const;

export function createIndex(records: Blobs, spec: Spec): Promise<string> {
  return records.putBlob({ spec, acceptedPrincipals: [], ...joined([]) } satisfies StoredIndex);
}

export async function readIndex(records: Blobs, name: string): Promise<Index> {
  const { sealed = [], ...stored } = await records.blob<StoredIndex>(name);
  const earlier = joined(await Promise.all(sealed.map((blob) => records.blob<Entries>(blob))));
  return { ...stored, ...joined([earlier, stored]), sealed, sealedCounts: byKind((kind) => earlier[kind].length) };
}

/** Stores the index, and returns the name under which `readIndex` finds it. */
export async function writeIndex(records: Blobs, index: Index): Promise<string> {
  const { spec, acceptedPrincipals, unmatchedExclusions, sealed, sealedCounts } = index;
  const head = { spec, acceptedPrincipals, unmatchedExclusions };
  const recent = byKind((kind) => index[kind].slice(sealedCounts[kind]));
  if (Object.values(recent).flat().length < ENTRIES_PER_SEAL) {
    return records.putBlob({ ...head, sealed, ...recent });
  }
  const blob = await records.putBlob(recent);
  return records.putBlob({ ...head, sealed: [...sealed, blob], ...joined([]) });
}

/** Earlier formats have no links. */
function joined(parts: Partial<Entries>[]): Entries {
  return byKind((kind) => parts.flatMap<Chunk | Amendment>((part) => part[kind] ?? [])) as Entries;
}

function byKind<T>(valueOf: (kind: keyof Entries) => T): Record<keyof Entries, T> {
  return Object.fromEntries(KINDS.map((kind) => [kind, valueOf(kind)])) as Record<keyof Entries, T>;
}
