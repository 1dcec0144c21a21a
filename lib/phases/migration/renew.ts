import type { Phase } from '../../engine/run/phase';

/** A batch ends after this much State traffic, so that the run's pace can keep under State's bandwidth limit. */
const BYTES_PER_BATCH = 300_000;
const KEYS_PER_BATCH = 500;

/** These records are rewritten often, and a renewal could overwrite a new value with an older one. */
const NOT_RENEWED = /^(head|doorbell|request\.|report\.)/;

/** Stores the run's records again, in the order of their names. State keeps each for a year from when it is stored. */
export const renew: Phase<'renew'> = async ({ run, task, records, site }) => {
  const names = (await records.names()).filter((name) => name > (task.cursor ?? '') && !NOT_RENEWED.test(name));
  let items = 0;
  for (const name of names.slice(0, KEYS_PER_BATCH)) {
    if (items > 0 && records.store.traffic > BYTES_PER_BATCH) break;
    await records.renew(name);
    task.cursor = name;
    items++;
  }
  if (items < names.length) return { items, done: false };
  await site.renew();
  run.renewedAt = task.started?.at;
  return { items, done: true };
};
