import Joi from 'joi';
import type {
  Envelope,
  ExternalState,
  GroupFacts,
  KnownRuns,
  LedgerSummary,
  LinkFacts,
  MemberPage,
  Membership,
  Page,
  Preflight,
  Receipt,
  Trace,
  TwinFacts,
  UserExplanation,
  UserFacts,
} from './messages';
import { isFlag, isText, isTexts, listOf, objectOf, optional, schemaOf } from './rows';

export type * from './messages';

/** The version of the bundle's HTTP API that this code uses. */
export const PROTOCOL = 1;

/** The bundle's limits on a request: entries in one list, and characters in one ID. */
export const MAX_ITEMS = 10_000;
export const MAX_ID_LENGTH = 1_000;

/** The outcomes that only the journal needs. Every other outcome is the code of a finding. */
export const SUCCESSES = [
  ...['done', 'unchanged', 'twin-created', 'twin-nested', 'link-created', 'link-nested', 'link-marked'],
  ...['not-stored', 'names-end', 'names-sent', 'relies-on', 'relies-on-local'],
];

/** A longer ID can be found by paging, and is then left alone; it cannot be sent. */
export function isAddressable(id: string): boolean {
  return id.length <= MAX_ID_LENGTH;
}

const text = Joi.string().allow('');
const count = Joi.number().integer().min(0).required();
const flag = Joi.boolean().required();

const texts = listOf(isText);

const isMembership = objectOf<Membership>({ group: isText, user: isText, held: isFlag });

const isState = objectOf<ExternalState>({
  externalId: optional(isText),
  names: optional(isTexts),
  lastSynced: optional(isText),
  lastDynamicSync: optional(isText),
});

const isUser = objectOf<UserFacts>({
  id: isText,
  exclusion: optional(isText),
  detail: optional(isText),
  state: isState,
  sync: isText,
  revoked: optional(isTexts),
  hasPassword: optional(isFlag),
  groups: isTexts,
  externalGroups: optional(isTexts),
  principals: isTexts,
  ineffective: optional(isTexts),
  linked: optional(isTexts),
  surplus: optional(isTexts),
  automatic: optional(isTexts),
  readable: optional(isTexts),
});

const isTrace = objectOf<Trace>({
  groupGone: isFlag,
  has: isFlag,
  syncedAt: Number.isFinite,
  hidesSync: isFlag,
  sentAt: Number.isFinite,
  revocation: optional(objectOf<Trace['revocation']>({ at: Number.isFinite, supersededAt: optional(Number.isFinite) })),
  granted: isFlag,
});

const pageOf = <T>(items: Joi.Schema): Joi.ObjectSchema<Page<T>> =>
  Joi.object<Page<T>>({ items: items.required(), next: text });

const group = Joi.object({
  id: text.required(),
  exclusion: text,
  twin: Joi.valid('absent', 'unnested', 'nested', 'taken').required(),
  working: flag,
  parents: texts.required(),
  holders: texts.required(),
  principal: text,
  managedByIdp: Joi.boolean(),
});

const twin = Joi.object({
  twin: Joi.valid('absent', 'unnested', 'nested', 'taken', 'group-gone').required(),
  working: flag,
  gains: listOf(objectOf<TwinFacts['gains'][number]>({ user: isText, principals: isTexts })).required(),
  locksOut: flag,
  holders: texts.required(),
});

const link = twin.append<LinkFacts>({
  group: text.required(),
  obstacle: text,
  strangers: texts.required(),
  parents: texts.required(),
});

const handler = Joi.object({ nestingDepth: count, autoMembership: texts.required(), namesAsSent: flag });

const explanation = Joi.object<UserExplanation>({
  id: text.required(),
  disabled: Joi.boolean(),
  state: schemaOf(isState).required(),
  idp: text,
  handler,
  groups: listOf(
    objectOf<UserExplanation['groups'][number]>({ group: isText, through: isText, via: optional(isText) }),
  ).required(),
});

/** The shape of each answer. */
export const ANSWERS = {
  envelope: Joi.object<Envelope>({
    service: Joi.valid('aem-identity').required(),
    protocol: count,
    version: text.required(),
    instance: text.required(),
    time: Joi.number(),
    result: Joi.any(),
    error: Joi.object({ code: text.required(), message: text.required(), status: Joi.number().integer() }),
  }).xor('result', 'error'),
  userPage: pageOf<UserFacts>(listOf(isUser)),
  groupPage: pageOf<GroupFacts>(Joi.array().items(group)),
  users: pageOf<UserFacts | null>(listOf((row) => row === null || isUser(row))),
  groups: pageOf<GroupFacts | null>(Joi.array().items(group.allow(null))),
  twins: pageOf<TwinFacts>(Joi.array().items(twin)),
  links: pageOf<LinkFacts>(Joi.array().items(link)),
  explanations: pageOf<UserExplanation | null>(Joi.array().items(explanation.allow(null))),
  traces: pageOf<Trace | null>(listOf((row) => row === null || isTrace(row))),
  ids: pageOf<string | null>(listOf((row) => row === null || isText(row))),
  flags: pageOf<boolean>(listOf(isFlag)),
  members: Joi.object<MemberPage>({ items: listOf(isMembership).required(), done: count, next: text }),
  ledger: Joi.object<LedgerSummary & Partial<KnownRuns>>({
    owner: text,
    standing: texts,
    runs: Joi.array().items({
      run: text.required(),
      plannedAt: text,
      batch: count,
      epoch: count,
      stands: flag,
      undone: flag,
      marked: flag,
    }),
    stamps: texts,
  }),
  preflight: Joi.object<Preflight>({
    missingRights: texts.required(),
    listed: flag,
    support: Joi.valid('no-sync-handler', 'no-dynamic-groups', 'dynamic-groups'),
    unacceptedGains: texts.required(),
    serviceUserGroups: texts,
    acceptedPrincipals: texts.required(),
    uncheckablePaths: texts.required(),
    platform: Joi.object({
      stockPrincipals: flag,
      protection: text.required(),
      systemPrincipals: texts,
      mappedIdps: texts.required(),
      loginIdps: texts,
      registeredIdps: texts.required(),
      handlers: Joi.object().pattern(text, handler),
    }).required(),
  }),
  receipt: Joi.object<Receipt>({
    done: count,
    changed: count,
    doubtful: flag,
    outcomes: Joi.array()
      .items(Joi.object({ index: count, code: text.required(), detail: text, found: schemaOf(isState), groups: texts }))
      .required(),
  }),
};
