import { askAgainSoon } from '../../engine/run/pacing';
import type { Work } from '../../engine/run/phase';
import { lackingMarkers, leaveMarkers, namePods } from '../../platform/aem/pods';
import { drain } from './deliveries';

/** Waits for the run's own writes, and then until a marker (a test write) from each pod has reached every other pod. */
export async function settle(work: Work<'compare-instances'>): Promise<'settled' | 'waiting' | 'stalled'> {
  const { run, task, pods, settings } = work;
  if (!task.isDrained && !(await drain(work))) return 'waiting';
  task.isDrained = true;
  if (!run.pods || !settings.usesMarkers || pods.length === 1) return 'settled';
  if (run.pods.areStalled) return 'stalled';

  const waiting = (task.waiting ??= { topic: 'markers', since: Date.now(), missing: pods.length });
  const lacking = await lackingMarkers(pods, (waiting.markers ??= await leaveMarkers(pods)));
  if (lacking.length === 0) {
    run.pods.haveShared = true;
    return 'settled';
  }
  if (Date.now() - waiting.since >= settings.syncWaitSeconds * 1000) {
    run.pods.areStalled = true;
    return 'stalled';
  }
  askAgainSoon(run.pace, 'instances', waiting.since, `a test write is missing on ${namePods(lacking)}`);
  return 'waiting';
}
