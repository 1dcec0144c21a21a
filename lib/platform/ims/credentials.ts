import { createPrivateKey } from 'node:crypto';
import { Failure } from '../failure';
import { requireSecureUrl, withScheme } from '../http/send';
import { parseJson } from '../text/json';

interface TechnicalAccount {
  /** Scheme and host of the token service, without a path. */
  imsOrigin: string;
  clientId: string;
  clientSecret: string;
  scopes: string[];
  /** The account's user ID in AEM. */
  email?: string;
}

export interface OAuthCredentials extends TechnicalAccount {
  kind: 'oauth';
  org?: string;
}

export interface JwtCredentials extends TechnicalAccount {
  kind: 'jwt';
  org: string;
  accountId: string;
  privateKey: string;
}

export type Credentials =
  | OAuthCredentials
  | JwtCredentials
  | { kind: 'token'; accessToken: string }
  | { kind: 'basic'; username: string; password: string };

const DEFAULT_IMS = 'ims-na1.adobelogin.com';
const BASE64 = /^[\w+/\s-]+=?\s*=?$/;
const BARE_TOKEN = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;
const PATH_OR_URL = /^([a-z]:[\\/]|https?:\/\/|[.~]*\/)|^[^:]*\.json$/i;

/** Reads credentials in any form that Adobe's consoles hand out, plain or in base64. */
export function parseCredentials(encoded: string): Credentials {
  const text = decode(encoded.trim());
  if (text === '') throw invalid('are empty');
  if (/^["']?[{[]/.test(text)) {
    return fromDocument(parseJson(text, () => invalid('are not valid JSON, perhaps cut short or changed by a shell')));
  }
  if (BARE_TOKEN.test(text)) return { kind: 'token', accessToken: text };
  if (PATH_OR_URL.test(text)) throw invalid('name a file or an address instead of giving its content');
  const [, username, password] = /^([^:\p{Cc}\ufffd]+):([^\p{Cc}]+)$/u.exec(text) ?? [];
  if (username === undefined || password === undefined) throw invalid('are neither JSON nor user:password');
  return { kind: 'basic', username, password };
}

function decode(text: string): string {
  if (!BASE64.test(text)) return text;
  const bytes = Buffer.from(text, 'base64');
  // Windows PowerShell writes UTF-16, with or without a byte order mark.
  const encoding = bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).trim();
}

function fromDocument(document: unknown): Credentials {
  const has = (path: string): boolean => at(document, path) !== undefined;
  if (has('integration')) return fromAemConsole(at(document, 'integration'));
  if (has('technicalAccount')) return fromAemConsole(document);
  if (has('CLIENT_ID')) return fromConsoleCredential(document);
  if (has('project')) return fromConsoleWorkspace(document);
  if (has('accessToken')) return { kind: 'token', accessToken: requireText(document, 'accessToken').trim() };
  if (has('username')) {
    return { kind: 'basic', username: requireText(document, 'username'), password: requireText(document, 'password') };
  }
  throw invalid('contain no technical account, access token or user name');
}

/** The AEM Developer Console's service credentials. */
function fromAemConsole(integration: unknown): Credentials {
  const account = {
    imsOrigin: imsOrigin(integration),
    clientId: requireText(integration, 'technicalAccount.clientId'),
    clientSecret: requireText(integration, 'technicalAccount.clientSecret'),
    email: textAt(integration, 'email'),
  };
  if (textAt(integration, 'privateKey') === undefined && at(integration, 'scopes') !== undefined) {
    return { kind: 'oauth', ...account, scopes: requireList(integration, 'scopes'), org: textAt(integration, 'org') };
  }
  if (at(integration, 'metascopes') === undefined) throw invalid('lack scopes');
  return {
    kind: 'jwt',
    ...account,
    scopes: requireList(integration, 'metascopes'),
    org: requireText(integration, 'org'),
    accountId: requireText(integration, 'id'),
    privateKey: requireRsaKey(requireText(integration, 'privateKey')),
  };
}

/** The Adobe Developer Console's download of one credential. */
function fromConsoleCredential(document: unknown): Credentials {
  return {
    kind: 'oauth',
    imsOrigin: imsOrigin(document),
    clientId: requireText(document, 'CLIENT_ID'),
    clientSecret: requireList(document, 'CLIENT_SECRETS')[0],
    scopes: requireList(document, 'SCOPES'),
    org: requireText(document, 'ORG_ID'),
    email: textAt(document, 'TECHNICAL_ACCOUNT_EMAIL'),
  };
}

/** The Adobe Developer Console's download of a whole project or workspace. */
function fromConsoleWorkspace(document: unknown): Credentials {
  const credential = [at(document, 'project.workspace.details.credentials')]
    .flat()
    .map((entry) => at(entry, 'oauth_server_to_server'))
    .find((entry) => entry !== undefined);
  if (credential === undefined) throw invalid('are for a project that has no OAuth server-to-server credential');
  return {
    kind: 'oauth',
    imsOrigin: imsOrigin(document),
    clientId: requireText(credential, 'client_id'),
    clientSecret: requireList(credential, 'client_secrets')[0],
    scopes: requireList(credential, 'scopes'),
    org: requireText(document, 'project.org.ims_org_id'),
    email: textAt(credential, 'technical_account_email'),
  };
}

function imsOrigin(document: unknown): string {
  const endpoint = textAt(document, 'imsEndpoint')?.trim() ?? DEFAULT_IMS;
  const url = withScheme(endpoint);
  if (!URL.canParse(url)) throw invalid('have an imsEndpoint that is neither a host nor a URL');
  return requireSecureUrl(url).origin;
}

function requireRsaKey(pem: string): string {
  try {
    if (createPrivateKey(pem).asymmetricKeyType === 'rsa') return pem;
  } catch {
    // An unreadable key has the same remedy as one of the wrong type.
  }
  throw invalid('have a privateKey that is not an RSA key in PEM form');
}

function requireList(document: unknown, path: string): [string, ...string[]] {
  const items = [at(document, path)].flat().flatMap((item) => (typeof item === 'string' ? item.split(/[\s,]+/) : []));
  const [first, ...rest] = items.filter((item) => item !== '');
  if (first === undefined) throw invalid(`lack ${path}`);
  return [first, ...rest];
}

function requireText(document: unknown, path: string): string {
  const text = textAt(document, path);
  if (text === undefined) throw invalid(`lack ${path}`);
  return text;
}

function textAt(document: unknown, path: string): string | undefined {
  const value = at(document, path);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function at(document: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], document);
}

function invalid(problem: string): Failure {
  return new Failure(
    'usage',
    'invalid-credentials',
    `The credentials ${problem}; give the Developer Console's JSON file as downloaded, in base64, ` +
      'or user:password for a local AEM SDK.',
  );
}
