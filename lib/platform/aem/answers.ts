import type Joi from 'joi';
import { Failure, type FailureKind } from '../failure';
import { parseJson as parse } from '../text/json';
import { describeMismatch } from '../validated';
import { ANSWERS, PROTOCOL, type Envelope } from './protocol';

/** @deprecated Import it from `lib/platform/text/json`. */
export const parseJson = (text: string): unknown => parse(text);

/** Temporary failures, after which the same call is worth making again. */
export const PASSING = ['unreachable', 'aem-unavailable', 'busy', 'repository-error'];

const KINDS: Record<string, FailureKind> = {
  'ledger-owned': 'refused',
  'newer-run': 'refused',
  'not-ready': 'refused',
  'no-service-user': 'refused',
  'run-released': 'refused',
  'switched-off': 'refused',
};

/** An action can wait this long before its batch and still finish it. */
const LONGEST_POSTPONEMENT_MS = 120_000;

const PRODUCT_PROFILE =
  'check in the Admin Console that the technical account is in a product profile of the publish tier';

const LENIENT: Joi.ValidationOptions = { allowUnknown: true, convert: false };

/**
 * The JSON wrapper of the bundle's answer, or undefined if something else answered. The HTTP status does not show who
 * answered.
 */
export function readEnvelope(body: string): Envelope | undefined {
  const checked = ANSWERS.envelope.required().validate(parse(body), LENIENT);
  return checked.error ? undefined : checked.value;
}

export function readResult<T>(envelope: Envelope, schema: Joi.Schema<T>): T {
  if (envelope.protocol !== PROTOCOL) {
    const cause = `The bundle (${envelope.version}) speaks protocol ${envelope.protocol}, not ${PROTOCOL}`;
    throw new Failure('refused', 'wrong-protocol', `${cause}; deploy the AEM package of this release.`);
  }
  if (envelope.error) {
    throw new Failure(KINDS[envelope.error.code] ?? 'failed', envelope.error.code, envelope.error.message);
  }
  const checked = schema.validate(envelope.result, LENIENT);
  if (checked.error) {
    const cause = `The bundle's answer is malformed (${describeMismatch(schema, envelope.result, LENIENT)})`;
    throw new Failure('failed', 'malformed-answer', `${cause}; deploy the AEM package of this release.`);
  }
  return checked.value;
}

/** What it means when something other than the bundle answers with this status. */
export function strangerFailure(status: number, origin: string): Failure {
  if (status === 429 || status >= 500) {
    const cause = `The request did not reach the bundle, or its answer was lost: ${origin} answered HTTP ${status}`;
    return new Failure('failed', 'aem-unavailable', `${cause}; check that AEM is up, then try again.`);
  }
  const cause = `The request did not reach the bundle: ${origin} answered HTTP ${status}, ${likelySender(status)}`;
  return new Failure('failed', 'bundle-not-reached', `${cause}; ${remedyForStranger(status, origin)}.`);
}

function remedyForStranger(status: number, address: string): string {
  const { origin, pathname } = new URL(address);
  if (pathname !== '/') return `AEM_URL has the path ${pathname}, so set it to ${origin} alone`;
  const deploy = 'deploy the package, its allow-list and the dispatcher filter that `aem-identity setup` writes';
  if (status !== 403) return deploy;
  const addresses = "add this machine's address, or Runtime's (`aio runtime ip-list get`)";
  return `if Cloud Manager or the CDN has an IP allow list, ${addresses}. Otherwise ${deploy}, and ${PRODUCT_PROFILE}`;
}

/** A temporary failure whose answer says how long to wait before calling AEM again. */
export class Postponed extends Failure {
  constructor(
    { kind, code, message }: Failure,
    readonly delayMs: number,
  ) {
    super(kind, code, message);
  }
}

/**
 * The next invocation waits for a `Retry-After`. If the wait is too long for that, the operator must resume the run.
 */
export function postpone(failure: Failure, delayMs: number, origin: string): Failure {
  if (delayMs <= LONGEST_POSTPONEMENT_MS) return new Postponed(failure, delayMs);
  const cause = `${origin} asked for no requests for ${Math.ceil(delayMs / 1000)} s (Retry-After)`;
  return new Failure('failed', 'aem-throttled', `${cause}; resume after that, with a lower --max-rate if it recurs.`);
}

export function credentialsFailure(origin: string): Failure {
  const remedy = `set AEM_CREDENTIALS from this environment's AEM Developer Console, and ${PRODUCT_PROFILE}`;
  return new Failure(
    'failed',
    'credentials-rejected',
    `${origin} did not accept the credentials (HTTP 401); ${remedy}.`,
  );
}

function likelySender(status: number): string {
  if (status < 300) return 'from another servlet';
  return status < 400 ? 'a redirect, probably to a login page' : 'probably from the dispatcher or the CDN';
}
