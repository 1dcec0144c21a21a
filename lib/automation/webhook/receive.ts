import type { Params } from '../../operations/action';
import { openContext } from '../../engine/context';
import { describeFailure } from '../../platform/failure';
import { printable } from '../../platform/text/printable';
import { withTimeout } from '../../platform/timeout';
import { readAdobeEvents } from './adobe-event';
import { readDelivery, Refusal, reply, type Delivery, type Reply } from './delivery';
import { Inbox, type Deployment } from './inbox';
import { readEventSettings, readSecret, readStarts } from '../../platform/settings/webhook';
import { readSignedReport, SIGNATURE_HEADER } from './shared-secret';

/** Adobe I/O Events waits ten seconds for an answer, including the time of a cold start. */
const ANSWER_MS = 8_000;
const QUEUE_MS = 1_000;
const CHALLENGE = /^[!-~]{1,512}$/;

const UNAVAILABLE = {
  code: 'unavailable',
  message: "The webhook cannot take the event now; send it again, and if that lasts, see the webhook action's log.",
};

/** Answers one HTTP request. A caller who has not proved who they are never causes a call to State. */
export async function receive({ settings, ...params }: Params): Promise<Reply> {
  try {
    const answered = await withTimeout(answer(readDelivery(params), settings), ANSWER_MS, () => undefined);
    if (answered) return answered;
    console.error(`The event could not be checked and recorded within ${ANSWER_MS / 1000} s.`);
  } catch (error) {
    if (error instanceof Refusal) {
      // Adobe does not deliver again after a refusal, and nobody reads its answer.
      console.error(`A request was refused with ${error.status} (${error.code}). ${printable(error.message)}`);
      return reply(error.status, { code: error.code, message: error.message });
    }
    console.error(printable(describeFailure(error).message));
  }
  // Adobe delivers again after a 5xx. The cause stays in the log, since it may describe the settings.
  return reply(503, UNAVAILABLE);
}

async function answer(delivery: Delivery, variables: unknown): Promise<Reply> {
  if (delivery.method === 'POST' && SIGNATURE_HEADER in delivery.headers) {
    return accept([readSignedReport(delivery, requireSetUp(readSecret(variables)))], variables);
  }
  const settings = requireSetUp(readEventSettings(variables));
  if (delivery.method === 'POST') {
    const readings = await readAdobeEvents(delivery, settings);
    const deployments = readings.filter((reading) => 'name' in reading);
    if (deployments.length > 0) return accept(deployments, variables);
    // A registration gets the events of the whole organisation, and Adobe disables one that keeps refusing them.
    return reply(200, { code: 'ignored', message: readings.find((reading) => 'ignored' in reading)?.ignored });
  }
  const challenge = delivery.query.get('challenge') ?? '';
  if (delivery.method === 'GET' && CHALLENGE.test(challenge)) return reply(200, challenge);
  throw new Refusal(400, 'bad-request', 'This is neither an event nor a challenge; POST a signed event.');
}

function requireSetUp<T>(setting: T | undefined): T {
  if (setting !== undefined) return setting;
  throw new Refusal(403, 'not-set-up', 'The webhook is not set up for this kind of request; see docs/automation.md.');
}

/** Records every deployment, and answers about the first one that is new. One tick handles all of them. */
async function accept(deployments: Deployment[], variables: unknown): Promise<Reply> {
  const starts = readStarts(variables);
  const context = await openContext(variables);
  const inbox = new Inbox(context.store);
  const recorded = await Promise.all(deployments.map((deployment) => inbox.record(deployment)));
  const fresh = recorded.find(({ repeated }) => !repeated);
  const waiting = fresh ?? recorded.find(({ outcome }) => outcome === undefined);
  if (!waiting) return reply(200, { code: 'repeated', event: recorded[0]?.id, message: recorded[0]?.outcome });

  // The event is safe in State. Should this invocation be lost, the alarm's next tick finds it.
  const event = waiting.id;
  const queued = context.queue('tick', { event }).catch((error: unknown) => context.log.error(error));
  await withTimeout(queued, QUEUE_MS, () => undefined);
  return fresh
    ? reply(202, { code: 'accepted', event, message: `The event is recorded; ${starts} follows.` })
    : reply(200, { code: 'repeated', event, message: 'The event is waiting its turn.' });
}
