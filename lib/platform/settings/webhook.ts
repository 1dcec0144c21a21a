import Joi from 'joi';
import type { Through } from './schedule';
import { readTable, type SettingsTable } from './settings';

/** Whose events are accepted from Adobe I/O Events, and where they are checked. */
export interface EventSettings {
  clientId: string;
  keysUrl: string;
  program: string;
  /** An empty list means every pipeline of the program. */
  pipelines: string[];
}

/** With these, the tick asks Cloud Manager how an execution went. The web action does not get them. */
export interface CloudManagerSettings extends EventSettings {
  apiUrl: string;
  credentials: string;
  environment: string;
}

export type Starts = Through | 'validate';

const address = Joi.string()
  .uri({ scheme: ['https', 'http'] })
  .replace(/\/+$/, '');

const numericId = Joi.string().trim().pattern(/^\d+$/, 'a number');

// No `$` is allowed, since Adobe's deploy rewrites some sequences with one.
const secret = Joi.string()
  .pattern(/^[\w+/=-]{32,}$/)
  .messages({
    'string.pattern.base': '{#label} must be 32 or more letters and digits, as from `openssl rand -hex 32`',
  });

const EVENTS: SettingsTable<Record<'keysUrl' | 'program' | 'pipelines', string>> = {
  keysUrl: ['AEM_IDENTITY_EVENTS_KEYS_URL', address.default('https://static.adobeioevents.com')],
  program: ['AEM_IDENTITY_CM_PROGRAM', numericId.required()],
  pipelines: [
    'AEM_IDENTITY_CM_PIPELINES',
    Joi.string()
      .trim()
      .pattern(/^\d+([\s,]+\d+)*$/, 'numbers with commas between them')
      .default(''),
  ],
};

const LOOK_UP: SettingsTable<Omit<CloudManagerSettings, keyof EventSettings>> = {
  apiUrl: ['AEM_IDENTITY_CM_URL', address.default('https://cloudmanager.adobe.io')],
  credentials: ['AEM_IDENTITY_CM_CREDENTIALS', Joi.string().required()],
  environment: ['AEM_IDENTITY_CM_ENVIRONMENT', numericId.required()],
};

/** Undefined if signed requests from a CI system are not set up. */
export function readSecret(variables: unknown): string | undefined {
  return readOne('AEM_IDENTITY_WEBHOOK_SECRET', secret, variables);
}

/** Undefined if Adobe I/O Events is not set up. */
export function readEventSettings(variables: unknown): EventSettings | undefined {
  const clientId = readOne('AEM_IDENTITY_EVENTS_CLIENT_ID', Joi.string().trim(), variables);
  if (clientId === undefined) return undefined;
  const { pipelines, ...rest } = readTable(EVENTS, variables);
  return { ...rest, clientId, pipelines: pipelines.match(/\d+/g) ?? [] };
}

/** Undefined if Adobe I/O Events is not set up. */
export function readCloudManager(variables: unknown): CloudManagerSettings | undefined {
  const events = readEventSettings(variables);
  return events && { ...events, ...readTable(LOOK_UP, variables) };
}

export function readStarts(variables: unknown): Starts {
  const schema = Joi.string<Starts>().valid('validate', 'plan', 'apply', 'cutover');
  return readOne('AEM_IDENTITY_WEBHOOK_STARTS', schema, variables) ?? 'validate';
}

function readOne<T>(variable: string, schema: Joi.Schema<T>, variables: unknown): T | undefined {
  return readTable<{ value?: T }>({ value: [variable, schema] }, variables).value;
}
