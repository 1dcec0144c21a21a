import { createHash } from 'node:crypto';
import { Failure } from '../../platform/failure';
import { encode } from '../../platform/storage/codec';
import type { RunStore } from '../../engine/run/run-store';

// A report's temporary records. They are stored among the run's keys, so that deleting the run deletes them too.

const ONE_DAY = 24 * 60 * 60;

/** Keeps a record for a day, and returns its name. */
export async function putScratch({ store, runId }: RunStore, record: unknown): Promise<string> {
  const value = encode(record);
  // The letter keeps the aio CLI from taking a name for a number or an option.
  const name = `r${createHash('sha256').update(value).digest('hex').slice(0, 20)}`;
  await store.putEncoded(`run.${runId}.report.${name}`, value, ONE_DAY);
  return name;
}

export async function getScratch<T>(records: RunStore, name: string): Promise<T> {
  const record = await records.get<T>(`report.${name}`);
  if (record !== undefined) return record;
  const cause = `The cursor is not one of run ${records.runId}, or is more than a day old`;
  throw new Failure('usage', 'unknown-cursor', `${cause}; start the report again without a cursor.`);
}
