import type { Bundle } from '../../platform/aem/bundle';
import { findPods, namePods } from '../../platform/aem/pods';
import { Failure } from '../../platform/failure';
import type { Settings } from '../../platform/settings/settings';
import type { Finding } from '../findings/finding';
import type { Task } from './agenda';
import type { Checkpoint } from './checkpoint';
import { askAgainSoon } from './pacing';
import type { Pods } from './pods';

/** How long the list of pods stays valid: on several pods for any batch, and on one pod for a validation. */
const FRESH_MS = { several: 15_000, one: 5_000 };

/** Whether the run must find out which pods answer before it works on this task. It also must after each request. */
export function needsRollCall({ pods }: Checkpoint, task: Task): boolean {
  const { phase } = task;
  if (phase === 'renew') return false;
  if (!pods || pods.foundAt === 0 || pods.tooFewSince || pods.known.some(({ silentSince }) => silentSince)) return true;
  const age = Date.now() - pods.foundAt;
  if (phase === 'claim' && task.ledgerLost) return true;
  return pods.wereSeveral ? age > FRESH_MS.several : phase === 'compare-instances' && age > FRESH_MS.one;
}

/**
 * Finds the pods, and chooses the one to work on. Returns false if the run must first wait for a pod that has stopped
 * answering, or for the number of pods that the operator expects. A batch that such a pod is still processing expires
 * during that wait.
 */
export async function callRoll(
  run: Checkpoint,
  aem: Bundle,
  settings: Settings,
  report: (findings: Finding[]) => void,
): Promise<boolean> {
  const pods: Pods = (run.pods ??= { known: [], foundAt: 0, onTheWay: [] });
  const found = await findPods(aem, pods.known);
  const now = Date.now();
  const isWaitedFor = (since: number): boolean => now - since < settings.podWaitSeconds * 1000;
  const silent = pods.known
    .filter((pod) => !found.some(({ instance }) => instance === pod.instance))
    .map(({ silentSince = now, ...pod }) => ({ ...pod, silentSince }));
  const awaited = silent.filter(({ silentSince }) => isWaitedFor(silentSince));
  report(silent.filter((pod) => !awaited.includes(pod)).map(({ instance }) => ({ code: 'pod-gone', id: instance })));

  pods.known = [...found.map(({ instance, cookie }) => ({ instance, cookie })), ...awaited];
  pods.foundAt = now;
  if (found.length > 1) pods.wereSeveral = true;
  const [home] = [pods.writer, run.instance]
    .flatMap((id) => found.filter(({ instance }) => instance === id))
    .concat(found);
  [run.instance, run.affinity, pods.clockAheadMs] = [home?.instance, home?.cookie, home?.clockAheadMs];

  // A cancel writes nothing to users, so missing pods must not prevent it from freeing the ledger.
  const expected = run.state.status === 'cancelled' && !run.sideJob ? 1 : (run.expectedPods ?? settings.expectedPods);
  pods.tooFewSince = found.length < expected ? (pods.tooFewSince ?? now) : undefined;
  if (pods.tooFewSince && !isWaitedFor(pods.tooFewSince)) throw tooFewPods(found.length, expected, silent);

  const since = awaited[0]?.silentSince ?? pods.tooFewSince;
  if (since === undefined) return true;
  const who = awaited.length > 0 ? `no answer from ${namePods(awaited)}` : `${found.length} of ${expected} answer`;
  askAgainSoon(run.pace, 'pods-silent', since, `${who}; at most ${settings.podWaitSeconds} s`);
  return false;
}

export function tooFewPods(seen: number, expected: number, silent: Pods['known'] = []): Failure {
  const who = silent.length > 0 ? ` (no answer from ${namePods(silent)})` : '';
  const cause = `Only ${seen} of the ${expected} publish pods that you expect answer${who}`;
  const remedy = 'try again when they are back, or state the right number with --pods or AEM_IDENTITY_PODS';
  return new Failure('refused', 'pods-missing', `${cause}; ${remedy}.`);
}

/** The bundle on each pod that answers, beginning with the run's own pod. */
export function reachPods({ pods, instance, affinity }: Checkpoint, aem: Bundle): [Bundle, ...Bundle[]] {
  if (!pods?.wereSeveral || instance === undefined) return [aem];
  const others = pods.known.filter((pod) => pod.instance !== instance);
  return [aem.on({ instance, cookie: affinity }), ...others.map((pod) => aem.on(pod))];
}
