import type { WriteRoute } from '../../platform/aem/protocol';
import type { Blobs } from './blobs';
import type { Spec } from './spec';
import type { Table } from './tables';

/**
 * Most batches of a plan add an entry and store the index anew. Were all entries stored each time, State traffic would
 * grow with the square of the plan; so once there are this many, they move to a blob of their own.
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
  /** Groups: the blob that lists the IdP's own groups that were met, with their nesting. A rehearsal copies them. */
  external?: string;
  /** Users: whether any of them held a name when planned. */
  named?: boolean;
  /** Users: set if the run has nothing to change for any of them. */
  unaffected?: boolean;
  /** Users: the blob that lists those who are left alone for a reason that AEM's list of members does not show. */
  leftOut?: string;
  /** Memberships: the first chunk that could list one of this chunk's rows too. */
  overlapsFrom?: number;
}

/** The outcomes of one batch, by row, where they depart from the plan. */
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

/** What a plan is for, and which blobs it is made of. Entries are only ever added. */
export interface Index extends Entries {
  spec: Spec;
  /** The principals that the accepted gains stand for. */
  acceptedPrincipals: string[];
  /** The blobs that list the exclusions of an operator that match nobody. */
  unmatchedExclusions?: string[];
  /** The blobs that hold the earliest entries, oldest first, and how many of each kind they hold in all. */
  sealed: string[];
  sealedCounts: Record<keyof Entries, number>;
}

/** It lists only the entries that are not sealed. Format 1 seals none. */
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

/** Returns the name under which `readIndex` finds it. */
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
