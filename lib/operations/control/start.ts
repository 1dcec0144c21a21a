import { createHash } from 'node:crypto';
import Joi from 'joi';
import { readParams } from '../action';
import { connectForAnswer, type Context } from '../../engine/context';
import { Plan } from '../../engine/plan/plan';
import { LIST_NAMES, type ListName, type Spec } from '../../engine/plan/spec';
import { AGENDAS } from '../../engine/run/agenda';
import { commit } from '../../engine/run/chain';
import { firstCheckpoint } from '../../engine/run/checkpoint';
import { startingPace } from '../../engine/run/pacing';
import { RunStore } from '../../engine/run/run-store';
import type { Through } from '../../platform/settings/schedule';
import type { Store } from '../../platform/storage/store';
import { checkStoredExclusions } from './exclusion-limit';
import { blobName, CALLER, id, ids, maxRate, pods } from './request-params';
import { canonicalParts } from './scope-list';
import { stallCutoff, summarise, type RunSummary } from './view';
import { isFailure } from '../../platform/failure';
import { RunIndex } from '../../engine/run/run-index';

/** For this long, the same parameters without a `requestId` are taken for the aio CLI repeating itself. */
const REPEAT_SECONDS = 20;

export interface StartParams extends Partial<Record<ListName, string[]>> {
  idp: string;
  requestId?: string;
  by: string;
  /** Lists too long for one request, as the parts that `upload` returned. */
  uploaded?: Partial<Record<ListName, string[]>>;
  limit?: number;
  acceptGains: string[];
  checkPaths: string[];
  includeAdministrators: boolean;
  includeDisabled: boolean;
  includeExternalMembers: boolean;
  timestamps: Spec['timestamps'];
  maxRate: number;
  pods?: number;
  through: Through;
}

export { id, ids };

const parts = Joi.array().items(blobName).min(1).max(1_000);

const startParams = Joi.object<StartParams>({
  idp: id.required(),
  ...CALLER,
  users: ids,
  groups: ids,
  exclude: ids,
  uploaded: Joi.object({ users: parts, groups: parts, exclude: parts }),
  limit: Joi.number().integer().min(1),
  acceptGains: Joi.array().items(id).single().max(1_000).default([]),
  checkPaths: Joi.array().items(id.pattern(/^\//, 'a path that begins with /')).single().max(20).default([]),
  includeAdministrators: Joi.boolean().default(false),
  includeDisabled: Joi.boolean().default(false),
  includeExternalMembers: Joi.boolean().default(false),
  timestamps: Joi.valid('ahead', 'now').default('ahead'),
  maxRate: maxRate.default(0),
  pods,
  through: Joi.valid('plan', 'apply', 'cutover').default('plan'),
})
  .oxor('users', 'uploaded.users')
  .oxor('groups', 'uploaded.groups');

type Started = RunSummary & { already: boolean };

/** Starts a run, or returns the one that the same request has started already. */
export async function startRun(
  context: Context,
  given: Record<string, unknown>,
  startedBy: Spec['startedBy'] = 'operator',
): Promise<Started> {
  try {
    return await start(context, readParams(startParams, given), startedBy);
  } catch (error) {
    // After any other failure the caller may send the request again, and needs its lists.
    const isRefused = isFailure(error) && error.kind !== 'failed';
    if (isRefused && typeof given.requestId === 'string') await discardUploads(context, given.requestId);
    throw error;
  }
}

/** Deletes the lists that were uploaded for a run that never started. They are personal data. */
export async function discardUploads({ store }: Context, requestId: string): Promise<void> {
  const records = new RunStore(store, runIdFor(requestId));
  if (!(await records.findLatest())) await records.deleteAll();
}

async function start(context: Context, params: StartParams, startedBy: Spec['startedBy']): Promise<Started> {
  const aem = connectForAnswer(context.settings);
  const records = new RunStore(context.store, runIdFor(params.requestId ?? (await requestIdFor(context, params))));
  const existing = await records.findLatest();
  if (!existing) {
    const { uploaded = {} } = params;
    const lists = { ...uploaded };
    for (const name of LIST_NAMES) {
      const inline = params[name] && (await canonicalParts(params[name], (paths) => aem.idsAt(paths)));
      if (inline) lists[name] = await Promise.all(inline.map((part) => records.putBlob(part)));
    }
    // Exclusions may be given in both ways at once. Planning checks the named ones and the list separately.
    const namedExclusionParts = params.exclude && lists.exclude?.length;
    if (namedExclusionParts) lists.exclude = lists.exclude?.concat(uploaded.exclude ?? []);
    await checkStoredExclusions(records, lists.exclude);
    const spec = { ...specFor(context, params, lists), namedExclusionParts, startedBy };
    const plan = await Plan.create(records, spec);
    const followUps = (['apply', 'cutover'] as const).slice(0, ['plan', 'apply', 'cutover'].indexOf(params.through));
    const tasks = AGENDAS.plan(lists.exclude !== undefined);
    const first = firstCheckpoint(records.runId, plan, followUps, startingPace(params.maxRate), tasks);
    await commit(context, records, { ...first, expectedPods: params.pods });
    // The run has started, so this request must not fail. The index is only a cache, and finds the run later.
    await new RunIndex(context.store).add(records.runId, spec).catch((error: unknown) => context.log.error(error));
  }
  return {
    ...(await summarise(records, await records.latest(), stallCutoff(context))),
    already: existing !== undefined,
  };
}

/** A run is named after the request that starts it, so that two deliveries of one request cannot start two. */
export function runIdFor(requestId: string): string {
  return `run-${digest(requestId).slice(0, 10)}`;
}

/**
 * The aio CLI may send one request several times, and gives it no ID. So the same parameters get the same ID for a few
 * seconds. If the operator has already used the run that they started, the request is for a new run.
 */
async function requestIdFor({ store }: Context, params: StartParams): Promise<string> {
  const key = `start.${digest(JSON.stringify(params))}`;
  const recentId = await store.get<string>(key);
  if (recentId !== undefined && (await isRepeat(store, recentId, params))) return recentId;

  // Two deliveries that get here together must make up the same ID, so it has no random part.
  const period = Math.floor(Date.now() / (1000 * REPEAT_SECONDS));
  const requestId = digest(`${key} ${recentId ?? ''} ${period}`);
  await store.put(key, requestId, REPEAT_SECONDS);
  return requestId;
}

async function isRepeat(store: Store, recentId: string, { through }: StartParams): Promise<boolean> {
  // Such a run goes on by itself, so its progress does not show that an operator has seen it.
  if (through !== 'plan') return true;
  const run = await new RunStore(store, runIdFor(recentId)).findLatest();
  return run === undefined || run.state.status === 'planning' || (run.state.status === 'planned' && !run.state.refusal);
}

function specFor({ settings }: Context, params: StartParams, lists: Spec['lists']): Spec {
  const { includeAdministrators, includeDisabled, includeExternalMembers } = params;
  const { idp, acceptGains, checkPaths, limit, timestamps } = params;
  return {
    createdAt: new Date().toISOString(),
    createdBy: params.by,
    aemUrl: settings.aemUrl,
    policy: {
      idp,
      includeAdministrators,
      includeDisabled,
      includeExternalMembers,
      acceptedGains: acceptGains,
      checkPaths,
    },
    lists,
    // An unknown group that is named directly is an error. In an uploaded list, an unknown group is only reported.
    strictGroups: params.groups !== undefined,
    limit,
    timestamps,
  };
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
