import type { Plan } from '../plan/plan';
import type { PlannedLink } from '../plan/tables';
import { hasReached, type Checkpoint } from '../run/checkpoint';
import { wentAsAsked, type Journal } from './outcomes';

/** A link that the run has made. It `created` the IdP's group, `nested` it, or found it nested and only `marked` it. */
export interface MadeLink extends PlannedLink {
  work: 'created' | 'nested' | 'marked';
  /** Whether a rollback has removed the link. */
  isRemoved: boolean;
}

/** For each link of a chunk, what the run has done to it, if anything. */
export async function linkRecords({ run, plan }: Journal, chunk: number): Promise<(MadeLink | undefined)[]> {
  const [making, removing] = [await plan.outcomes('link-groups', chunk), await plan.outcomes('unlink-groups', chunk)];
  return (await plan.rows('links', chunk)).map((link, row) => {
    // If a batch's result was lost with a ledger, its links have no outcome, and count as made.
    const code = making.get(row)?.[0]?.code ?? 'link-nested';
    const work = (['created', 'nested', 'marked'] as const).find((each) => code === `link-${each}`);
    if (!work || !hasReached(run, 'link-groups', chunk, row)) return undefined;
    const isRemoved = hasReached(run, 'unlink-groups', chunk, row) && wentAsAsked(removing.get(row), 'unchanged');
    return { ...link, work, isRemoved };
  });
}

export async function linksInPlace(run: Checkpoint, plan: Plan): Promise<MadeLink[]> {
  const chunks = await Promise.all(plan.chunks('links').map((_, chunk) => linkRecords({ run, plan }, chunk)));
  return chunks.flat().flatMap((link) => (link && !link.isRemoved ? link : []));
}
