import type { Bundle } from '../../platform/aem/bundle';
import { askInFull } from '../../platform/aem/in-full';
import { namePods } from '../../platform/aem/pods';
import type { Expectation, Policy } from '../../platform/aem/protocol';

/** The expectations that some pods do not meet. */
export interface Lag {
  /** The positions of the expectations that at least one pod does not meet. */
  rows: number[];
  /** Those positions, for each pod that has any. */
  byPod: Map<Bundle, number[]>;
}

export interface Question {
  policy: Policy;
  /** Undefined where nothing is expected of a row. */
  expectations: (Expectation | undefined)[];
  /** The other pods only have to match this pod. An expectation that this pod does not meet is ignored. */
  leader?: Bundle;
  /** Also make the pods forget the groups that they have cached for these users. */
  dropCaches?: boolean;
}

export async function findLag(pods: Bundle[], { policy, expectations, leader, dropCaches }: Question): Promise<Lag> {
  const unmetOn = async (pod: Bundle, rows: number[]): Promise<number[]> => {
    const items = rows.flatMap((row) => expectations[row] ?? []);
    const met = await askInFull(items, (some) => pod.checkExpectations(policy, some, dropCaches));
    return rows.filter((_, index) => !met[index]);
  };
  const asked = expectations.flatMap((expectation, row) => (expectation ? row : []));
  const followers = pods.filter((pod) => pod !== leader);
  const lag = lagOf(await Promise.all(followers.map(async (pod) => [pod, await unmetOn(pod, asked)] as const)));
  const waived = new Set(leader && (await unmetOn(leader, lag.rows)));
  return narrow(lag, (row) => !waived.has(row));
}

export function narrow({ byPod }: Lag, isKept: (row: number) => boolean): Lag {
  return lagOf([...byPod].map(([pod, rows]) => [pod, rows.filter(isKept)]));
}

/** As in "12 removal(s) missing on pod A, such as ann in gold". */
export function describeLag({ rows, byPod }: Lag, things: string, expectations: Question['expectations']): string {
  const { user, groups: [group] = [] } = expectations[rows[0] ?? 0] ?? {};
  return `${rows.length} ${things} missing on ${namePods([...byPod.keys()])}, such as ${[user, group].filter(Boolean).join(' in ')}`;
}

function lagOf(entries: (readonly [Bundle, number[]])[]): Lag {
  const byPod = new Map(entries.filter(([, rows]) => rows.length > 0));
  return { rows: [...new Set([...byPod.values()].flat())].sort((a, b) => a - b), byPod };
}
