import Joi from 'joi';
import type { RequestKind } from '../../engine/run/request';
import { MAX_ID_LENGTH, MAX_ITEMS } from '../../platform/aem/protocol';
import { runId } from '../action';
import type { StoredExport } from '../../engine/run/stored-export';

/** The parameters that say who asks, and let a repeated request be recognised. */
export const CALLER = {
  requestId: Joi.string().max(200),
  by: Joi.string().max(200).default('an operator'),
};

export const maxRate = Joi.number().min(0).max(1e6);

export const pods = Joi.number().integer().min(1).max(1_000);

/** For a caller who knows that no action has been running since this time, in ms since 1970. */
export const deadSince = Joi.number().integer().min(0);

export const id = Joi.string().max(MAX_ID_LENGTH);

/** One ID or several. An empty list is refused, because a missing list means everyone. */
export const ids = Joi.array().items(id).single().min(1).max(MAX_ITEMS);

/** These are stored in each checkpoint of their validation. */
const fewIds = ids.max(1_000);

/** The name of something that was uploaded. */
export const blobName = Joi.string().pattern(/^[\w-]{12}$/);

const idpExport = Joi.object<StoredExport>({
  chunks: Joi.array().items(Joi.array().items(blobName)).required(),
  linkedMembers: Joi.array().items(blobName).default([]),
  map: Joi.array()
    .items(
      Joi.object({
        group: id.required(),
        idpGroup: Joi.string()
          .max(MAX_ID_LENGTH / 2)
          .required(),
      }),
    )
    .max(5_000)
    .default([]),
  acceptedUsers: fewIds.min(0),
  groupLimit: Joi.number().integer().min(1),
  namesAsExported: Joi.boolean().default(false),
});

export interface AskParams {
  /** Absent for a validation or a repair of the site. */
  runId?: string;
  requestId?: string;
  by: string;
  deadSince?: number;
  maxRate?: number;
  pods?: number;
  skipWait?: boolean;
  cutover?: boolean;
  force?: boolean;
  restoreAll?: boolean;
  accept?: string[];
  dryRun?: boolean;
  exclude?: string[];
  acceptGains?: string[];
  idpExport?: StoredExport;
}

const OPTIONS: Partial<Record<RequestKind, Joi.SchemaMap>> = {
  apply: { cutover: Joi.boolean() },
  resume: { skipWait: Joi.boolean() },
  handover: { idpExport, accept: fewIds, dryRun: Joi.boolean() },
  cancel: { force: Joi.boolean() },
  rollback: { restoreAll: Joi.boolean() },
  validate: { runId, accept: fewIds },
  repair: { runId, dryRun: Joi.boolean(), exclude: ids, acceptGains: fewIds },
  throttle: { maxRate: maxRate.required() },
};

export function paramsOf(kind: RequestKind): Joi.ObjectSchema<AskParams> {
  return Joi.object<AskParams>({ runId: runId.required(), ...CALLER, deadSince, maxRate, pods, ...OPTIONS[kind] });
}
