import Joi from 'joi';
import { isSignedByAdobe } from './adobe-signature';
import { documentOf, Refusal, type Delivery } from './delivery';
import type { Deployment } from './inbox';
import type { EventSettings } from '../../platform/settings/webhook';

/** Adobe retries a delivery for 24 hours. */
const OLDEST_HOURS = 25;
const EXECUTION = /^https:\/\/[^/]+\/api\/program\/(\d+)\/pipeline\/(\d+)\/execution\/(\d+)$/;

interface Envelope {
  recipientclientid?: unknown;
  recipient_client_id?: unknown;
  event?: unknown;
  data?: unknown;
}

interface PipelineEnded {
  '@type': string;
  'xdmEventEnvelope:objectType': string;
  'activitystreams:object': { '@id': string };
  'activitystreams:published'?: Date;
}

const pipelineEnded = Joi.object<PipelineEnded>({
  '@type': Joi.valid('https://ns.adobe.com/experience/cloudmanager/event/ended'),
  'xdmEventEnvelope:objectType': Joi.valid('https://ns.adobe.com/experience/cloudmanager/pipeline-execution'),
  'activitystreams:object': Joi.object({ '@id': Joi.string() }),
  'activitystreams:published': Joi.date().optional(),
}).prefs({ presence: 'required', allowUnknown: true });

/** The pipeline execution whose end Adobe I/O Events reports, or why a genuine event is of no interest. */
export type Reading = Deployment | { ignored: string };

const STALE = { ignored: `The event is over ${OLDEST_HOURS} hours old; start the work by hand instead.` };

/** One reading for each event of a delivery, which is a single event or a batch. There is at least one. */
export async function readAdobeEvents(delivery: Delivery, settings: EventSettings): Promise<Reading[]> {
  const envelopes = [documentOf(delivery)].flat().map((envelope) => (envelope ?? {}) as Envelope);
  const isForUs = (envelope: Envelope): boolean =>
    (envelope.recipientclientid ?? envelope.recipient_client_id) === settings.clientId;
  // The recipient is checked first, so that a stranger cannot make the action download a key.
  if (envelopes.length === 0 || !envelopes.every(isForUs)) {
    const cause = 'The event is for another recipient';
    throw new Refusal(401, 'bad-signature', `${cause}; check AEM_IDENTITY_EVENTS_CLIENT_ID against the registration.`);
  }
  if (!(await isSignedByAdobe(delivery, settings.keysUrl))) {
    const cause = 'The event is not signed with a key that Adobe has published';
    throw new Refusal(401, 'bad-signature', `${cause}; if Adobe sent it, check AEM_IDENTITY_EVENTS_KEYS_URL.`);
  }
  const readings = envelopes.map((envelope) => readEnvelope(envelope, settings));
  if (readings.every((reading) => reading === STALE)) throw new Refusal(401, 'stale', STALE.ignored);
  return readings;
}

/** @deprecated It gives only the first event of a batch. Use {@link readAdobeEvents}. */
export async function readAdobeEvent(delivery: Delivery, settings: EventSettings): Promise<Reading | undefined> {
  return (await readAdobeEvents(delivery, settings))[0];
}

function readEnvelope(envelope: Envelope, allowed: EventSettings): Reading {
  const checked = pipelineEnded.validate(envelope.event ?? envelope.data);
  const event = checked.error ? undefined : checked.value;
  // Only the numbers are taken from the address: the look-up carries a token, and goes to the configured host.
  const [, program, pipeline, execution] = EXECUTION.exec(event?.['activitystreams:object']['@id'] ?? '') ?? [];
  if (!program || !pipeline || !execution) return { ignored: 'The event is not the end of a pipeline execution.' };
  if (program !== allowed.program) return { ignored: `Program ${program} is not AEM_IDENTITY_CM_PROGRAM.` };
  if (allowed.pipelines.length > 0 && !allowed.pipelines.includes(pipeline)) {
    return { ignored: `Pipeline ${pipeline} is not in AEM_IDENTITY_CM_PIPELINES.` };
  }
  const published = event?.['activitystreams:published'];
  if (published && Date.now() - published.getTime() > OLDEST_HOURS * 3_600_000) return STALE;
  return {
    name: `execution ${execution} of pipeline ${pipeline} in program ${program}`,
    unconfirmed: { program, pipeline, execution },
  };
}
