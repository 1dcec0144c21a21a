import { halt } from '../../engine/run/batch';
import { moveOn, type Phase, type Work } from '../../engine/run/phase';
import { unknownAmong } from '../../platform/aem/unknown-ids';
import { Failure } from '../../platform/failure';
import { essenceOf, readingsOf } from '../../platform/text/resemblance';

// A misspelt exclusion does not protect the intended user. But users can be deleted, and nobody is present to correct
// the exclusions that an unattended run inherits. So every unmatched exclusion is reported, but only an operator's plan
// is blocked.

const MOST_NAMED = 10;

/** An exclusion that matches nobody, with the normalised forms (see `essenceOf`) of the IDs that it may mean. */
type Unmatched = [entry: string, essences: string[]];

/** Reports each exclusion that matches nobody. Blocks the plan if no entry of `--exclude`, or of the list, matches. */
export const checkExclusions: Phase<'check-exclusions'> = async (work) => {
  const { task, plan, records, aem, size } = work;
  const { policy, lists, namedExclusionParts = 0 } = plan.spec;
  const isNamed = task.chunk < namedExclusionParts;
  const part = (await plan.listPart('exclude', task.chunk)) ?? [];
  const entries = part.slice(task.row, task.row + size);
  const unknown = await unknownAmong(entries, aem, policy);
  work.report(unknown.map((id) => ({ code: 'exclusion-unmatched', id })));
  const done = moveOn(task, task.row + entries.length, part.length, lists.exclude?.length ?? 0);
  if (plan.spec.startedBy !== 'operator') return { items: entries.length, done };

  if (unknown.length < entries.length) task.hasMatch = true;
  if (unknown.length > 0) {
    plan.recordUnmatchedExclusions(await records.putBlob(unknown.map((id): Unmatched => [id, readingsOf(id)])));
  }
  if (done || (isNamed && task.chunk === namedExclusionParts)) {
    if (!task.hasMatch) blockForNoMatch(work, unknown, isNamed);
    delete task.hasMatch;
  }
  return { items: entries.length, done };
};

/** Blocks an operator's plan if one of these identities, which it would migrate, resembles an unmatched exclusion. */
export async function refuseNearMisses({ plan, records }: Work, ids: string[]): Promise<void> {
  if (plan.unmatchedExclusions.length === 0) return;
  const byEssence = new Map(ids.map((id) => [essenceOf(id), id]));
  const misses: string[] = [];
  for (const blob of plan.unmatchedExclusions) {
    for (const [entry, essences] of await records.blob<Unmatched[]>(blob)) {
      const [id] = essences.flatMap((essence) => byEssence.get(essence) ?? []);
      if (id !== undefined) misses.push(`${JSON.stringify(entry)} is not ${JSON.stringify(id)}`);
    }
  }
  if (misses.length === 0) return;
  const cause = `An exclusion matches nobody, and resembles someone who would be migrated: ${listSome(misses)}`;
  throw new Failure('usage', 'unknown-exclusion', `${cause}; spell the ID as AEM does, or leave the entry out.`);
}

/** This does not throw, so that the findings of the batch are saved. */
function blockForNoMatch({ run, task }: Work, unknown: string[], isNamed: boolean): void {
  const [source, remedy] = isNamed
    ? ['No value of --exclude', 'give one ID for each --exclude']
    : ['No entry in the list of exclusions', 'give one ID on each line of the list'];
  const named = listSome(unknown.map((entry) => JSON.stringify(entry)));
  const message = `${source} matches a user or a group: AEM has no ${named}; ${remedy}.`;
  halt(run, task, { kind: 'usage', code: 'unknown-exclusion', message });
}

function listSome(texts: string[]): string {
  return `${texts.slice(0, MOST_NAMED).join(', ')}${texts.length > MOST_NAMED ? ' and others' : ''}`;
}
