import Joi from 'joi';
import { openContext, type Context } from '../engine/context';
import { describeFailure, isFailure, type FailureRecord } from '../platform/failure';
import { claim, finish, release } from '../phases/migration/ledger';
import { preflight } from '../phases/migration/preflight';
import { advance, type Phases } from '../engine/run/chain';
import { validated } from '../platform/validated';
import { readPlans } from '../phases/migration/read-plans';
import { renew } from '../phases/migration/renew';
import { awaitPods } from '../phases/delivery/deliveries';
import { compareInstances } from '../phases/validation/instances';

export type Params = Record<string, unknown>;
export type Handler = (context: Context, params: Params) => Promise<object>;

/**
 * A failure is returned as a result, and not as an `error`. Runtime answers an error with 502, and the aio CLI then
 * sends the request two more times.
 */
export type ActionResult = { ok: true } | { ok: false; failure: FailureRecord };

export const runId = Joi.string()
  .pattern(/^[a-z0-9-]{1,64}$/i)
  .messages({ 'string.pattern.base': '{#label} is not the ID of a run' });

const chainParams = Joi.object<{ runId: string; seq: number }>({
  runId: runId.required(),
  seq: Joi.number().integer().min(0).required(),
});

const IN_EVERY_ACTION: Phases = {
  preflight,
  claim,
  release,
  finish,
  renew,
  'read-plans': readPlans,
  'compare-instances': compareInstances,
  'await-pods': awaitPods,
};

/** Makes an action's `main` from what it does. */
export function defineAction(handle: Handler): (params: Params) => Promise<ActionResult> {
  return async ({ settings, ...params }) => {
    let context: Context | undefined;
    try {
      context = await openContext(settings);
      return { ok: true, ...(await handle(context, params)) };
    } catch (error) {
      context?.log.error(isFailure(error) ? error.message : error);
      return { ok: false, failure: describeFailure(error) };
    }
  };
}

/**
 * Makes the `main` of an action that does one batch and then invokes the next action. `start` handles the calls of
 * operators, which have no `seq`.
 */
export function defineChainAction(phases: Phases, start: Handler): (params: Params) => Promise<ActionResult> {
  return defineAction(async (context, params) => {
    if (params.seq === undefined) return start(context, params);
    const { runId, seq } = readParams(chainParams, params);
    return { link: await advance(context, runId, seq, { ...IN_EVERY_ACTION, ...phases }) };
  });
}

/** Reads parameters that may all be strings, as the aio CLI sends them. An unknown one is a mistake. */
export function readParams<T>(schema: Joi.ObjectSchema<T>, params: Params): T {
  const own = Object.entries(params).filter(([name]) => !name.startsWith('__ow_'));
  return validated(schema, Object.fromEntries(own), 'bad-parameter', 'docs/actions.md lists the parameters');
}
