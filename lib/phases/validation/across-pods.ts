import type { Problem } from '../../engine/history/judgement';
import type { Work } from '../../engine/run/phase';
import type { Bundle } from '../../platform/aem/bundle';
import { namePods } from '../../platform/aem/pods';
import { stillMissing, waitForSync } from '../pods/waiting';
import { reportStall } from './instances';
import { isHarm } from './problem';
import { validationOf } from './coverage';

/** The other pods that a validation asks. After step 1 nobody depends on a twin yet, so that validation asks none. */
export function otherPods({ task, pods }: Work): Bundle[] {
  return task.stage === 'twins' ? [] : pods.slice(1);
}

/**
 * Gives the pods time to agree about these rows of a batch. Returns undefined while it waits, and then the rows that
 * still differ. If Data Synchronization has stopped, only that error is reported, and no row is returned.
 */
export async function awaitAgreement(
  work: Work,
  differing: number[],
  things: string,
): Promise<Set<number> | undefined> {
  const validation = await validationOf(work);
  const missing = stillMissing(work, 'agreement', differing);
  const what = `the pods differ about ${missing.length} ${things}`;
  // After one full wait, the packages in transit have had time to arrive. Each later batch waits only for its markers.
  const result = await waitForSync(work, { topic: 'agreement', missing, what, isBrief: validation.hasWaited });
  if (result === 'lasting') validation.hasWaited = true;
  if (result === 'waiting') return undefined;
  if (result === 'stalled') await reportStall(work);
  return new Set(result === 'lasting' ? missing : []);
}

/**
 * Adds the problems that only another pod shows to those found so far. While the pods may still come to agree, only
 * problems of wrong access count.
 */
export function withProblemsOf(
  pod: Bundle,
  known: Problem[],
  found: Problem[],
  isLasting: (problem: Problem) => boolean,
): Problem[] {
  const keyOf = ({ kind, user, group, principal }: Problem): string => JSON.stringify([kind, user, group, principal]);
  const keys = new Set(known.map(keyOf));
  const more = found.filter((problem) => !keys.has(keyOf(problem)) && (isHarm(problem) || isLasting(problem)));
  return [...known, ...more.map((problem) => ({ ...problem, where: namePods([pod]) }))];
}
