import type { Page } from '../../platform/aem/protocol';
import { findingsFor } from '../../engine/findings/finding';
import { moveOn, type Work } from '../../engine/run/phase';

interface Source<T> {
  page(after: string | undefined, limit: number): Promise<Page<T>>;
  find(ids: string[]): Promise<(T | null)[]>;
}

export interface InventoryPage<T> {
  found: T[];
  /** The listed IDs that AEM does not know. */
  unknown: string[];
  done: boolean;
}

/** The next identities in scope: from the operator's list if there is one, and otherwise from the whole repository. */
export async function nextInScope<T>(
  work: Work<'plan-groups' | 'plan-users'>,
  list: 'users' | 'groups',
  source: Source<T>,
): Promise<InventoryPage<T>> {
  const { task, plan, size } = work;
  const parts = plan.spec.lists[list];
  if (!parts) {
    const { items, next } = await source.page(task.cursor, size);
    task.cursor = next;
    return { found: items, unknown: [], done: next === undefined };
  }
  const part = (await plan.listPart(list, task.chunk)) ?? [];
  const ids = part.slice(task.row, task.row + size);
  const answers = await source.find(ids);
  const unknown = ids.filter((_, index) => answers[index] === null);
  work.report(unknown.flatMap((id) => findingsFor('unknown-id', { id, type: list === 'users' ? 'user' : 'group' })));
  const done = moveOn(task, task.row + answers.length, part.length, parts.length);
  return { found: answers.filter((facts) => facts !== null), unknown, done };
}
