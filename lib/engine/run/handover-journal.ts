import type { Outcome } from '../../platform/aem/protocol';
import type { Plan } from '../plan/plan';
import type { PlannedLink } from '../plan/tables';
import { hasReached, type Checkpoint } from './checkpoint';
import { DONE } from './journal';

// Works out what a run's hand-overs have done. journal.ts does the same for the three steps.

/** The outcomes of a user who was handed over. `names-end` lists the groups that the next sync is meant to remove. */
const HANDED_OVER = [DONE, 'difference-accepted', 'names-end'];

export function isHandedOver(outcomes: Outcome[] = []): boolean {
  return outcomes.every(({ code }) => HANDED_OVER.includes(code));
}

/** For the row of a user who was handed over: the groups whose names the user's next sync is meant to remove. */
export async function handovers(
  run: Checkpoint,
  plan: Plan,
  chunk: number,
): Promise<(row: number) => { ending: string[] } | undefined> {
  const outcomes = await plan.outcomes('hand-over', chunk);
  return (row) => {
    const own = outcomes.get(row);
    if (!hasReached(run, 'hand-over', chunk, row) || !isHandedOver(own)) return undefined;
    return { ending: own?.find(({ code }) => code === 'names-end')?.groups ?? [] };
  };
}

/** A link that the run has made. It `created` the IdP's group, `nested` it, or found it nested and only `marked` it. */
export interface MadeLink extends PlannedLink {
  work: 'created' | 'nested' | 'marked';
  /** Whether a rollback has removed the link. */
  isRemoved: boolean;
}

/** For each link of a chunk, what the run has done to it, if anything. */
export async function madeLinks(run: Checkpoint, plan: Plan, chunk: number): Promise<(MadeLink | undefined)[]> {
  const [making, removing] = [await plan.outcomes('link-groups', chunk), await plan.outcomes('unlink-groups', chunk)];
  return (await plan.rows('links', chunk)).map((link, row) => {
    // If a batch's result was lost with a ledger, its links have no outcome, and count as made.
    const code = making.get(row)?.[0]?.code ?? 'link-nested';
    const work = (['created', 'nested', 'marked'] as const).find((each) => code === `link-${each}`);
    if (!work || !hasReached(run, 'link-groups', chunk, row)) return undefined;
    const isKept = removing.get(row)?.some((outcome) => ![DONE, 'unchanged'].includes(outcome.code));
    return { ...link, work, isRemoved: hasReached(run, 'unlink-groups', chunk, row) && !isKept };
  });
}

export async function linksInPlace(run: Checkpoint, plan: Plan): Promise<MadeLink[]> {
  const chunks = await Promise.all(plan.chunks('links').map((_, chunk) => madeLinks(run, plan, chunk)));
  return chunks.flat().flatMap((link) => (link && !link.isRemoved ? link : []));
}
