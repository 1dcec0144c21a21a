import Joi from 'joi';
import { DateTime } from 'luxon';
import { Failure } from '../../platform/failure';
import { parseCredentials } from '../../platform/ims/credentials';
import { validated } from '../../platform/validated';
import { checkAccount, checkEnvironment, checkModule } from './option-values';

export const PROTECTION_LEVELS = ['None', 'Warn', 'Protected'] as const;
export const NEVER = 'never';
export const DEFAULT_DAYS = 90;
export const DEFAULT_OUTPUT = 'aem-identity-setup';

export interface SetupOptions {
  /** Unless given, the one that the project names. */
  idp?: string;
  /** The IdP of the settings. It counts only if neither `idp` nor the project names one. */
  defaultIdp?: string;
  /** The user IDs to allow to call the endpoints, besides those that are allowed already. */
  accounts: string[];
  /** The AEM project to read. It is also where files go, unless `output` is given. */
  project?: string;
  output?: string;
  /** The project's folder under `/apps`. */
  app?: string;
  /** The folder of the Maven module that gets the OSGi configuration, relative to the project. */
  module?: string;
  /** The run modes of the environments to set up. Unless given, those that use the IdP. */
  environments?: string[];
  /** `YYYY-MM-DD` or `never`. */
  expires?: string;
  allowedIps?: string[];
  saml?: boolean;
  /** Whether a provider logs users in through the login module. Unless given, the project decides. */
  provider?: boolean;
  protection?: (typeof PROTECTION_LEVELS)[number];
  force?: boolean;
  /** Whether to write nothing, and to return what `force` would change. */
  dryRun?: boolean;
}

const VARIABLE = /^\$\[env:\w+(;default=[^\]\p{Cc}]*)?\]$/u;

// AEM and Maven would replace a placeholder, and no escape is understood by both.
const text = Joi.string()
  .max(255)
  .pattern(/\$[[{]/, { name: 'a placeholder, $[ or ${', invert: true })
  .pattern(/[\p{Cc}\p{Zl}\p{Zp}]/u, { name: 'a control character', invert: true })
  .pattern(/^\s|\s$/, { name: 'a space at either end', invert: true })
  .messages({ 'string.pattern.invert.name': '{#label} must not have {#name}' });

const app = Joi.string()
  .pattern(/^\w[\w.-]{0,99}(\/\w[\w.-]{0,99})*$/)
  .messages({
    'string.pattern.base':
      '{#label} must be letters, digits, dots, hyphens and underscores, with / between nested folders',
  });

const ip = Joi.string()
  .trim()
  .ip({ version: ['ipv4', 'ipv6'] })
  .pattern(/\/0+$/, { invert: true })
  .messages({
    'string.ipVersion': '{#label} {#value} is not an IP address or range',
    'string.pattern.invert.base': '{#label} {#value} would allow everyone',
  });

/** Refuses values that cannot be written as given, and drops repeated ones. */
export function checkOptions(options: SetupOptions, today: DateTime): SetupOptions {
  const check = <T>(schema: Joi.Schema<T>, flag: string, value: unknown, remedy: string) =>
    validated(schema.label(flag), value, 'wrong-usage', remedy);

  for (const [label, idp] of [
    ['--idp', options.idp],
    ['AEM_IDENTITY_IDP', options.defaultIdp],
  ] as const) {
    if (!VARIABLE.test(idp ?? ''))
      check(text, label, idp, 'give the name exactly as AEM resolves it, or one $[env:NAME]');
  }
  check(app, '--app', options.app, "give the name of your project's folder under /apps");
  for (const flag of ['project', 'output'] as const) check(Joi.string(), `--${flag}`, options[flag], 'name a folder');
  if (options.saml && options.provider !== undefined) {
    const message = 'With --saml, setup writes no login module; leave out --provider and --no-provider.';
    throw new Failure('usage', 'wrong-usage', message);
  }
  if (options.expires !== undefined) checkExpiry(options.expires, today);
  const accounts = options.accounts.map((id) => check(text, '--account', checkAccount(id.trim()), 'give a user ID'));
  const ips = options.allowedIps?.map((range) => check(ip, '--allow-ip', range, 'give one such as 203.0.113.0/24'));
  return {
    ...options,
    accounts: [...new Set(accounts)],
    allowedIps: [...new Set(ips)],
    module: options.module === undefined ? undefined : checkModule(options.module),
    environments: options.environments?.length ? [...new Set(options.environments.map(checkEnvironment))] : undefined,
  };
}

/** The user ID as which AEM knows the owner of these credentials. */
export function accountOf(encoded: string): string {
  const credentials = parseCredentials(encoded);
  if (credentials.kind === 'basic') return credentials.username;
  if (credentials.kind !== 'token' && credentials.email) return credentials.email;
  const cause = credentials.kind === 'token' ? 'are an access token, which names no account' : 'have no email field';
  throw new Failure('usage', 'missing-input', `The credentials ${cause}; give its user ID in AEM with --account.`);
}

function checkExpiry(expires: string, today: DateTime): void {
  if (expires === NEVER) return;
  const day = DateTime.fromFormat(expires, 'yyyy-MM-dd', { zone: 'utc' });
  if (day.isValid && day >= today.startOf('day')) return;
  const cause = day.isValid ? 'has passed' : 'is not a date';
  const message = `--expires ${expires} ${cause}; give the last day on which the endpoints answer as YYYY-MM-DD, or ${NEVER}.`;
  throw new Failure('usage', 'wrong-usage', message);
}
