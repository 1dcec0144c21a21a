import { askAgainSoon } from '../../engine/run/pacing';
import { FINISHED, headerOf, NOT_YET, type Phase, type Work } from '../../engine/run/phase';
import type { Delivery } from '../../engine/run/pods';
import { goalOf } from '../../engine/run/state';
import type { Expectation, WriteRoute } from '../../platform/aem/protocol';
import { WRITES } from '../migration/writes';
import { describeLag, findLag, narrow } from '../pods/lag';
import { notArrived, skipsWaits, stillMissing, waitForSync } from '../pods/waiting';
import { watchLastWrite } from './watch';

// A package of Data Synchronization contains a whole user or group, and packages can arrive out of order. So a run
// waits until every pod has a batch before it writes the next. Then an older package of the run cannot arrive after a
// newer one.

/**
 * If one of these writes arrived out of order, a pod could have neither kind of membership. Other writes only add or
 * clean up.
 */
const MUST_ARRIVE: WriteRoute[] = ['remove-members', 'restore-members'];

export const awaitPods: Phase = async (work) => ((await drain(work)) ? FINISHED : NOT_YET);

/**
 * Checks the oldest batch that the pods may not have yet. Returns true if there is nothing more to wait for. If a batch
 * that must arrive does not arrive, it stops the run, except during a validation.
 */
export async function drain(work: Work): Promise<boolean> {
  const { run, task, plan, pods } = work;
  const onTheWay = run.pods?.onTheWay ?? [];
  // Once Data Synchronization is known to have stopped, only the writes that must arrive are still checked.
  const isDue = ({ route }: Delivery): boolean => !run.pods?.areStalled || MUST_ARRIVE.includes(route);
  const delivery = onTheWay.find(isDue);
  if (!delivery) return true;

  const { route, chunk, writer } = delivery;
  const topic = `${route} ${chunk}`;
  const expectations = (await WRITES[route].written(work, chunk)).map((row) => row?.expectation);
  const leader = pods.find(({ pod }) => pod === writer);
  const question = { policy: plan.spec.policy, expectations, leader };
  const found = await findLag(pods, question);
  const missing = new Set(stillMissing(work, topic, found.rows));
  const lag = narrow(found, (row) => missing.has(row));
  const what = describeLag(lag, WRITES[route].things, expectations);
  const result = await waitForSync(work, { topic, missing: lag.rows, what });
  if (result === 'waiting') {
    // The pauses keep growing while writes trickle in, because the last write ends the pause anyway.
    askAgainSoon(run.pace, 'instances', task.started?.at ?? Date.now(), what);
    await watchLastWrite(run.pace, question, lag);
    return false;
  }

  const isLost = result === 'lasting' && !leader;
  if (isLost && route === 'remove-members' && goalOf(run.state) === 'cutover' && !task.stage) {
    await removeAgain(
      work,
      lag.rows.flatMap((row) => expectations[row] ?? []),
    );
    delivery.writer = work.aem.pod;
    return false;
  }
  const mustArrive = MUST_ARRIVE.includes(route);
  if (result !== 'over' && mustArrive && !isLost && !skipsWaits(run)) {
    if (task.stage) return true;
    throw notArrived(
      work,
      result,
      what,
      'If you know that these changes are not queued in Data Synchronization, add --skip-wait',
    );
  }
  if (result !== 'stalled' || mustArrive) onTheWay.splice(onTheWay.indexOf(delivery), 1);
  return !onTheWay.some(isDue);
}

/**
 * The pod that saved these removals disappeared before it sent them. The journal has them, so they are simply repeated.
 */
async function removeAgain(work: Work, lost: Expectation[]): Promise<void> {
  const expectations = lost.map((each): Expectation => ({ ...each, expect: 'replaceable' }));
  const unsafe = new Set(
    (await findLag(work.pods, { policy: work.plan.spec.policy, expectations, dropCaches: true })).rows,
  );
  const items = lost.filter((_, row) => !unsafe.has(row)).map(({ user, groups: [group] }) => ({ user, group }));
  await work.aem.write('repeat-removals', { ...headerOf(work), items });
}
