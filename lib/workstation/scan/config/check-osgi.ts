import { createFinding, type ScanFinding } from '../finding';
import { checkAemPrincipals } from './check-aem-principals';
import { checkIdpNames, samlIdpName } from './check-idp-names';
import { checkMissingProviders, checkOidcSpelling, checkRealms } from './check-logins';
import { isPlaceholder, selectEffective, type Environment, type OsgiConfig } from './osgi-config';
import { listConfiguredProviders, type Provider } from './providers';

export { samlIdpName };

const PROTECTION_LEVELS = ['None', 'Warn', 'Protected'];
export const CLOUD_ENVIRONMENTS = ['dev', 'stage', 'prod'];
const SERVICE_USER = 'group-provisioner';
const DEPTH = 'user.membershipNestingDepth';

/** Checks each configuration, and how they fit together in each environment of the publish tier. */
export function checkOsgi(configs: OsgiConfig[], javaProviders: Provider[] = []): ScanFinding[] {
  const checks = [checkSaml, checkOidcSpelling, checkSyncHandlers, checkDepth, checkIdpNames, checkListing];
  const environments = listEnvironments(configs);
  const published = configs.filter(({ runModes }) => !runModes.includes('author'));
  const allProviders = [...listConfiguredProviders(published), ...javaProviders];
  const found = new Map<string, { finding: ScanFinding; where: string[] }>();
  for (const [name, environment] of environments) {
    for (const finding of [
      ...checks.flatMap((check) => check(environment)),
      ...checkRealms(environment, javaProviders),
      ...checkMissingProviders(environment, allProviders),
    ]) {
      const key = JSON.stringify(finding);
      found.set(key, { finding, where: [...(found.get(key)?.where ?? []), name] });
    }
  }
  const combined = [...found.values()].map(({ finding, where }) =>
    where.length === environments.size
      ? finding
      : { ...finding, message: `${finding.message} (On ${where.join(', ')}.)` },
  );
  return [...configs.flatMap(checkProtectionLevel), ...configs.flatMap(checkAemPrincipals), ...combined];
}

/** The IdP names that the publish tier's configuration spells out. */
export function listIdpNames(configs: OsgiConfig[]): string[] {
  const published = configs.filter(({ runModes }) => !runModes.includes('author'));
  const names = [
    ...published.map((config) => (config.component === 'saml' ? samlIdpName(config) : config.value('idp.name'))),
    ...listConfiguredProviders(published).map(({ name }) => name),
  ];
  return [...new Set(names)].filter((name) => name !== undefined).filter((name) => name && !isPlaceholder(name));
}

/** The same names, in one list for each environment. */
export function listIdpNamesByEnvironment(configs: OsgiConfig[]): string[][] {
  return [...listEnvironments(configs).values()].map((environment) =>
    listIdpNames(configs.filter((config) => environment(config.component).includes(config))),
  );
}

function listEnvironments(configs: OsgiConfig[]): Map<string, Environment> {
  const published = configs.filter(({ runModes }) => !runModes.includes('author'));
  const named = published.map(({ runModes }) => runModes.filter((mode) => mode !== 'publish').join('.'));
  const bySpecificity = published.toSorted((a, b) => a.runModes.length - b.runModes.length);
  return new Map(
    [...CLOUD_ENVIRONMENTS, ...named.filter(Boolean)].map((name) => {
      const effective = selectEffective(bySpecificity, ['publish', ...name.split('.')]);
      return [name, (component) => effective.filter((config) => config.component === component)];
    }),
  );
}

function checkProtectionLevel(config: OsgiConfig): ScanFinding[] {
  const value = config.component === 'protection' ? config.value('protectExternalIdentities') : undefined;
  const level = value && isPlaceholder(value) ? /;default=([^\]]*)/.exec(value)?.[1] : value;
  if (level === undefined || PROTECTION_LEVELS.includes(level)) return [];
  const place = config.place('protectExternalIdentities');
  return [createFinding('invalid-protection-level', place, `protectExternalIdentities is "${level}".`)];
}

function checkSaml(environment: Environment): ScanFinding[] {
  return environment('saml').flatMap((saml) => {
    const type = saml.value('identitySyncType');
    const place = saml.place(type === undefined ? 'addGroupMemberships' : 'identitySyncType');
    const message = `identitySyncType is ${type === undefined ? 'not set' : `"${type}"`}.`;
    if (type === 'idp_dynamic') return createFinding('saml-suffixed-ids', place, message);
    const writes =
      saml.flag('addGroupMemberships', true) !== false || (type !== 'idp' && saml.flag('createUser', true));
    if (writes && !mayBeDynamic(saml)) return createFinding('saml-local-sync', place, message);
    return type === 'idp' ? createFinding('saml-suffixed-ids', place, message) : [];
  });
}

function checkSyncHandlers(environment: Environment): ScanFinding[] {
  const [handlers, modules] = [environment('syncHandler'), environment('loginModule')];
  const nameOf = (handler: OsgiConfig) => handler.value('handler.name') ?? 'default';
  const handlerOf = (module: OsgiConfig) => module.value('sync.handlerName') ?? 'default';
  const findings: ScanFinding[] = [];

  for (const module of modules.filter((each) => !mayInclude(handlers.map(nameOf), handlerOf(each)))) {
    const message = `No sync handler is named "${handlerOf(module)}".`;
    findings.push(createFinding('missing-sync-handler', module.place('sync.handlerName'), message));
  }
  for (const handler of handlers) {
    const off = ['user.dynamicMembership', 'group.dynamicGroups'].filter((name) => handler.flag(name, false) === false);
    if (off[0]) findings.push(createFinding('dynamic-groups-off', handler.place(off[0]), `Not on: ${off.join(', ')}.`));
    if (!mayInclude(modules.map(handlerOf), nameOf(handler))) {
      const message = `No login module names the sync handler "${nameOf(handler)}".`;
      findings.push(createFinding('missing-login-module', handler.place('handler.name'), message));
    }
  }
  if (handlers.length + modules.length === 0 && !environment('saml').some(mayBeDynamic)) {
    for (const protection of environment('protection')) {
      const message = 'External identities are configured, but no sync handler is.';
      findings.push(createFinding('missing-sync-handler', protection.place('systemPrincipalNames'), message));
    }
  }
  return findings;
}

function checkDepth(environment: Environment): ScanFinding[] {
  return environment('syncHandler').flatMap((handler) => {
    const depth = handler.value(DEPTH);
    const isDeep = depth !== undefined && (isPlaceholder(depth) || Number(depth) > 0);
    if (isDeep || handler.flag('user.dynamicMembership', false) === false) return [];
    const place = handler.place(depth === undefined ? 'user.dynamicMembership' : DEPTH);
    return createFinding('zero-nesting-depth', place, `${DEPTH} is ${depth ?? 'not set, which means 0'}.`);
  });
}

function checkListing(environment: Environment): ScanFinding[] {
  const creation = new RegExp(String.raw`^\s*create service user\s.*(?<![\w/-])${SERVICE_USER}(?![\w-])`, 'm');
  const creator = environment('repoinit').find((each) =>
    creation.test(each.property('scripts')?.values.join('\n') ?? ''),
  );
  const protections = environment('protection');
  const listed = protections.flatMap((each) => each.property('systemPrincipalNames')?.values ?? []);
  if (!creator || mayInclude(listed, SERVICE_USER)) return [];
  const place = protections[0]?.place('systemPrincipalNames') ?? creator.place('scripts');
  return [createFinding('service-user-not-listed', place, `systemPrincipalNames lacks "${SERVICE_USER}".`)];
}

function mayBeDynamic(saml: OsgiConfig): boolean {
  return mayInclude(['idp_dynamic', 'idp_dynamic_simplified_id'], saml.value('identitySyncType') ?? 'default');
}

/** A placeholder could have any value. */
function mayInclude(names: string[], name: string): boolean {
  return names.some((each) => each === name || isPlaceholder(each) || isPlaceholder(name));
}
