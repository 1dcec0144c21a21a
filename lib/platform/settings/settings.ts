import Joi from 'joi';
import { MAX_ITEMS } from '../aem/protocol';
import { validated } from '../validated';

/** What a deployment is configured with. Callers can change none of it. */
export interface Settings {
  aemUrl: string;
  aemCredentials: string;
  stateRegion: string;
  stateMegabytesPerMinute: number;
  batchSize: number;
  errorBudget: number;
  syncWaitSeconds: number;
  podWaitSeconds: number;
  expectedPods: number;
  usesMarkers: boolean;
  stallSeconds: number;
  logLevel: string;
}

/** For each property: the variable that sets it, and its schema. */
export type SettingsTable<T> = { [K in keyof T]-?: [variable: string, schema: Joi.Schema] };

const whole = Joi.number().integer();

const address = Joi.string()
  .uri({ scheme: ['https', 'http'] })
  .pattern(/^[a-z]+:\/\/[^@?#]+$/i)
  .replace(/\/+$/, '')
  .messages({ 'string.pattern.base': '{#label} must be an address without credentials or a query' });

const SETTINGS: SettingsTable<Settings> = {
  aemUrl: ['AEM_URL', address.default('')],
  aemCredentials: ['AEM_CREDENTIALS', Joi.string().default('')],
  stateRegion: ['AEM_IDENTITY_STATE_REGION', Joi.valid('amer', 'emea', 'apac', 'aus').default('amer')],
  stateMegabytesPerMinute: ['AEM_IDENTITY_STATE_MB_PER_MINUTE', Joi.number().min(0.1).default(2)],
  batchSize: ['AEM_IDENTITY_BATCH_SIZE', whole.min(1).max(MAX_ITEMS).default(MAX_ITEMS)],
  errorBudget: ['AEM_IDENTITY_ERROR_BUDGET', whole.min(0).default(25)],
  syncWaitSeconds: ['AEM_IDENTITY_SYNC_WAIT_SECONDS', whole.min(0).default(45)],
  // A batch expires after this time too, so it is well above the 20 s that the bundle may need for one.
  podWaitSeconds: ['AEM_IDENTITY_POD_WAIT_SECONDS', whole.min(1).default(60)],
  expectedPods: ['AEM_IDENTITY_PODS', whole.min(1).default(1)],
  usesMarkers: ['AEM_IDENTITY_POD_MARKERS', Joi.boolean().default(true)],
  // Longer than an action may run, so that a slow batch is not taken for a dead one.
  stallSeconds: ['AEM_IDENTITY_STALL_SECONDS', whole.min(1).default(330)],
  logLevel: ['AEM_IDENTITY_LOG_LEVEL', Joi.valid('error', 'warn', 'info', 'debug').default('info')],
};

export function readSettings(variables: unknown): Settings {
  return readTable(SETTINGS, variables);
}

/** Reads settings from the variables that the manifest passes in. An unset one arrives as an empty string. */
export function readTable<T>(table: SettingsTable<T>, variables: unknown): T {
  const given = (variables ?? {}) as Record<string, unknown>;
  const entries = Object.entries<[string, Joi.Schema]>(table).map(([property, [variable, schema]]) => [
    property,
    validated<unknown>(schema.empty('').label(variable), given[variable], 'bad-setting', 'correct it in .env'),
  ]);
  return Object.fromEntries(entries) as T;
}
