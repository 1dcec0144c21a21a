import { posix } from 'node:path';
import { stringify } from 'yaml';
import type { SetupFile } from './files';
import { KIT } from './kit';

const BASE = '/bin/migration';
const CSRF_TOKEN = '/libs/granite/csrf/token.json';

/** As `MigrationServlet.java` registers them. */
const ROUTES = [
  ...['preflight', 'users', 'groups', 'twins', 'evidence', 'traces', 'ids', 'members', 'ledger', 'claim', 'release'],
  ...['create-twins', 'convert-users', 'remove-members', 'hand-over'],
  ...['withdraw-names', 'restore-members', 'revert-users', 'remove-twins'],
  ...['repair-twins', 'repair-users', 'restrain-users', 'repeat-removals', 'clear-users', 'clear-twins', 'clear-links'],
  ...['expectations', 'member-digests', 'markers'],
  ...['links', 'other-names', 'explain', 'link-groups', 'unlink-groups', 'repair-links'],
  ...['step1', 'step2', 'step3'],
];

/** What one section of a dispatcher farm needs. */
export interface DispatcherSection {
  /** The path of names that leads to the section in a farm. */
  names: string[];
  /** The file in `conf.dispatcher.d` that Adobe's default farm includes there. */
  path: string;
  comment: string;
  lines: string[];
  /** The file of Adobe's that has all these lines. */
  inDefaults?: string;
}

const allow = (name: string, method: string, url: string) =>
  `/aem-identity-${name} { /type "allow" /method "${method}" /url "${url}" }`;

/** Each route is spelled out, so no selector, suffix or other servlet gets in. */
export const DISPATCHER_SECTIONS: DispatcherSection[] = [
  {
    names: ['/filter'],
    path: 'filters/filters.any',
    comment: '# aem-identity: remove these rules after the migration.',
    lines: [allow('csrf', 'GET', CSRF_TOKEN), ...ROUTES.map((route) => allow(route, 'POST', `${BASE}/${route}`))],
  },
  {
    names: ['/cache', '/rules'],
    path: 'cache/rules.any',
    comment: '# aem-identity: never cache the endpoints or the CSRF token.',
    lines: [
      `/aem-identity-routes { /type "deny" /glob "${BASE}/*" }`,
      `/aem-identity-csrf { /type "deny" /glob "${CSRF_TOKEN}" }`,
    ],
  },
  {
    names: ['/clientheaders'],
    path: 'clientheaders/clientheaders.any',
    comment: '# aem-identity: the endpoints need these headers. A farm that includes the default headers has them.',
    lines: ['Authorization', 'CSRF-Token', 'content-type', 'content-length', 'cookie'].map((header) => `"${header}"`),
    inDefaults: 'default_clientheaders.any',
  },
];

/** The lines to add to the dispatcher's files, for someone who adds them by hand. */
export function describeDispatcher(): SetupFile[] {
  return DISPATCHER_SECTIONS.map(({ path, comment, lines }) => ({
    path: `${KIT}/dispatcher/${posix.basename(path)}`,
    content: `${[comment, ...lines].join('\n')}\n`,
  }));
}

/** A traffic filter that keeps every other address from the endpoints, or nothing without addresses. */
export function describeCdnRule(allowedIps: string[]): SetupFile[] {
  if (allowedIps.length === 0) return [];
  const allOf = [
    { reqProperty: 'tier', in: ['publish', 'preview'] },
    { reqProperty: 'path', like: `${BASE}/*` },
    { reqProperty: 'clientIp', notIn: allowedIps },
  ];
  const rules = [{ name: 'aem-identity-allowed-addresses', when: { allOf }, action: 'block' }];
  const document = { kind: 'CDN', version: '1', metadata: { envTypes: ['dev', 'stage', 'prod'] } };
  // Unquoted, YAML 1.1 reads some IPv6 addresses as numbers in base 60.
  const quoting = { defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN' } as const;
  return [
    { path: `${KIT}/cdn.yaml`, content: stringify({ ...document, data: { trafficFilters: { rules } } }, quoting) },
  ];
}
