import { setTimeout as sleep } from 'node:timers/promises';
import { CATALOGUE } from '../../engine/findings/catalogue';
import type { Finding } from '../../engine/findings/finding';
import { FINISHED, NOT_YET, type Phase, type Work } from '../../engine/run/phase';
import { goalOf } from '../../engine/run/state';
import type { Bundle } from '../../platform/aem/bundle';
import { findPods, lackingMarkers, leaveMarkers, namePods, type Pod } from '../../platform/aem/pods';
import type { Policy } from '../../platform/aem/protocol';
import { Failure } from '../../platform/failure';
import { settle } from '../delivery/settle';
import { validationOf } from './coverage';

const POLL_MS = 250;

/** Waits until the pods have each other's writes, and reports it if the writes do not arrive. */
export const compareInstances: Phase<'compare-instances'> = async (work) => {
  const { run, task, plan, pods } = work;
  if (task.stage) await validationOf(work);
  const result = await settle(work);
  if (result === 'waiting') return NOT_YET;
  if (!task.stage && goalOf(run.state) === 'plan') {
    work.report(describeSharing(pods, plan.spec.policy, result === 'settled'));
  } else if (result === 'stalled' && task.stage) {
    // Pods that have never shared users can only be compared as they are. That does not make a rollback fail.
    const isExcused = !run.pods?.haveShared && (task.stage === 'rollback' || task.stage === 'request');
    if (isExcused) work.report([{ code: 'pods-unsettled', id: plan.spec.policy.idp }]);
    else await reportStall(work);
  } else if (result === 'stalled' && goalOf(run.state) === 'cutover') {
    const { cause, remedy } = CATALOGUE['instances-diverge'];
    throw new Failure('refused', 'instances-diverge', `${cause} ${remedy}`);
  }
  return FINISHED;
};

/** Makes the validation fail because Data Synchronization delivers nothing. */
export async function reportStall(work: Work): Promise<void> {
  if ('instances-diverge' in (await validationOf(work)).findings.byCode) return;
  const detail = `no test write within ${work.settings.syncWaitSeconds} s between ${namePods(work.pods)}`;
  work.report([{ code: 'instances-diverge', id: work.plan.spec.policy.idp, detail }]);
}

/**
 * Finds the pods without a run. If a time is given, also tests whether a write on each pod reaches the others in that
 * time.
 */
export async function testPods(
  aem: Bundle,
  waitMs: number | undefined,
): Promise<{ pods: Pod[]; areSharing?: boolean }> {
  const pods = await findPods(aem);
  if (pods.length === 1 || waitMs === undefined) return { pods };
  const bundles = pods.map((pod) => aem.on(pod));
  const markers = await leaveMarkers(bundles);
  const giveUpAt = Date.now() + waitMs;
  for (;;) {
    const areSharing = (await lackingMarkers(bundles, markers)).length === 0;
    if (areSharing || Date.now() >= giveUpAt) return { pods, areSharing };
    await sleep(POLL_MS);
  }
}

export function describeSharing(pods: (Bundle | Pod)[], { idp: id }: Policy, areSharing = true): Finding[] {
  if (pods.length === 1) return [];
  const several: Finding = { code: 'several-instances', id, detail: namePods(pods) };
  return areSharing ? [several] : [several, { code: 'pods-not-sharing', id }];
}

/** @deprecated Use {@link testPods}, which also tells whether they share users. */
export async function surveyInstances(aem: Bundle, policy: Policy): Promise<Finding[]> {
  return describeSharing(await findPods(aem), policy);
}
