import type { Note } from '../lib/automation/schedule/notes';
import type { FailureRecord } from '../lib/platform/failure';
import type { Activation } from '../local/runtime/activation';

/** The fields of a tick's and a webhook's result that are worth a line. */
interface Result {
  error?: unknown;
  failure?: FailureRecord;
  notes?: Note[];
  statusCode?: number;
  body?: string | { code: string; message?: string };
}

/** What a tick or a webhook did, with its time. Other actions have no line, since `status` shows their work. */
export function describeActivation({ name, end, response, logs }: Activation): string[] {
  if (name !== 'tick' && name !== 'webhook') return [];
  return describeResult(response.result, logs).map((text) => `${new Date(end).toISOString()} ${name}: ${text}`);
}

function describeResult({ error, failure, notes = [], statusCode, body }: Result, logs: string[]): string[] {
  if (error !== undefined) return [`failed: ${typeof error === 'string' ? error : 'see actions.log'}`];
  if (failure) return [`failed: ${failure.message}`];
  if (statusCode === undefined) return notes.length > 0 ? notes.map(({ message }) => message) : ['nothing to do'];
  const answer = typeof body === 'object' ? `${body.code}: ${body.message ?? ''}` : 'answered a challenge';
  // The sender of an event is not told why the webhook failed, so the operator is shown the log.
  return [`${statusCode} ${answer}`, ...(statusCode >= 500 ? logs : [])];
}
