import { randomBytes } from 'node:crypto';
import { Failure, isFailure, type FailureRecord } from '../failure';
import { PASSING } from './answers';
import { Bundle } from './bundle';

/** If the load balancer chooses at random, a further pod is missed in one of this many searches. */
const SEARCHES_PER_MISS = 4_000;

export const NO_AFFINITY: FailureRecord = {
  kind: 'refused',
  code: 'instances-diverge',
  message:
    'Several publish pods answer in turn at this address, so no request can be sent to a certain one; ' +
    'let the affinity cookie through your CDN in both directions.',
};

/** A publish pod, and the cookie that routes requests to it. */
export interface Pod {
  /** Its Sling ID. */
  instance: string;
  /** The `affinity` cookie with which it answered. */
  cookie?: string;
}

interface FoundPod extends Pod {
  clockAheadMs?: number;
}

/** Every pod that answers at the address: to `aem`, to a cookie that is known, or to requests without one. */
export async function findPods(aem: Bundle, known: Pod[] = []): Promise<FoundPod[]> {
  const found = new Map<string, FoundPod>();
  let outage: unknown;
  const ask = async (bundle: Bundle): Promise<void> => {
    try {
      const { instance, clockAheadMs } = await bundle.identify();
      if (!found.has(instance)) found.set(instance, { instance, cookie: bundle.connection.affinity, clockAheadMs });
    } catch (error) {
      // A pod that is down serves nobody, so it can be skipped. A pod that refuses the request, or lacks the bundle,
      // still serves visitors and cannot be checked.
      if (!isFailure(error, ...PASSING) || known.length < 2) throw error;
      outage = error;
    }
  };

  await ask(aem);
  const others = known.filter(({ instance, cookie }) => cookie !== undefined && !found.has(instance));
  await Promise.all(others.map(({ cookie }) => ask(new Bundle(aem.connection.pinned(cookie)))));
  for (let sent = 0; sent < probesFor(found.size);) {
    const probes = Array.from({ length: probesFor(found.size) - sent }, () => aem.unpinned());
    sent += probes.length;
    await Promise.all(probes.map(ask));
  }
  if (found.size === 0) throw outage;
  if (found.size > 1 && [...found.values()].some(({ cookie }) => cookie === undefined)) throw Failure.from(NO_AFFINITY);
  return [...found.values()];
}

/** The bundle on each pod that answers. */
export async function everyPod(aem: Bundle): Promise<Bundle[]> {
  return (await findPods(aem)).map((pod) => aem.on(pod));
}

/** 12 requests while one pod is known, 21 for two, and 29 for three. */
function probesFor(known: number): number {
  return Math.ceil(Math.log(SEARCHES_PER_MISS) / Math.log(1 + 1 / Math.max(known, 1)));
}

/**
 * Creates a marker, an empty folder under `/home`, on each pod. Once a pod has received all the markers, it has also
 * received every change that was queued before them.
 */
export function leaveMarkers(pods: Bundle[]): Promise<string[]> {
  return Promise.all(
    pods.map(async (pod) => {
      const marker = `${Date.now()}-${randomBytes(4).toString('hex')}`;
      await pod.leaveMarker(marker);
      return marker;
    }),
  );
}

export async function lackingMarkers(pods: Bundle[], markers: string[]): Promise<Bundle[]> {
  const hasAll = await Promise.all(pods.map((pod) => pod.hasMarkers(markers)));
  return pods.filter((_, index) => !hasAll[index]);
}

/** "pod A" or "pods A, B", for a message. */
export function namePods(pods: (Bundle | Pod)[]): string {
  const ids = pods.map((pod) => (pod instanceof Bundle ? pod.pod : pod.instance));
  return `${ids.length === 1 ? 'pod' : 'pods'} ${ids.join(', ')}`;
}
