import { Flags, type Interfaces } from '@oclif/core';
import type { IdSet } from '../lib/platform/text/id-set';
import { collectList, collectMixedList } from '../lib/workstation/lists/read-list';

type Tell = (line: string) => void;

/** A flag that names a list, an export or a map. */
export function inputFlag(description: string, dependsOn?: string[]): Interfaces.OptionFlag<string | undefined> {
  return Flags.string({ description: `${description} (- reads standard input)`, helpValue: 'FILE', dependsOn });
}

/** Reads a list that a flag names, and tells the operator how it was read. */
export async function readIds(
  path: string | undefined,
  kind: 'user' | 'group',
  tell: Tell,
): Promise<IdSet | undefined> {
  if (path === undefined) return undefined;
  const { set, notes } = await collectList(path, kind);
  notes.forEach((note) => tell(note));
  return set;
}

/** A list of exclusions may name users, groups or both. */
export async function readExclusions(path: string | undefined, tell: Tell): Promise<string[] | undefined> {
  if (path === undefined) return undefined;
  const { ids, notes } = await collectMixedList(path);
  notes.forEach((note) => tell(note));
  return ids;
}
