import type { Place } from '../finding';
import { lineAt, type SourceFile } from '../source-files';
import { parseFelixConfig, parseJsonConfig, parsePropertiesConfig, parseXmlConfig } from './osgi-formats';
import type { Property } from './osgi-formats';

const EXTERNAL = 'org.apache.jackrabbit.oak.spi.security.authentication.external.impl';

const PIDS = {
  protection: `${EXTERNAL}.principal.ExternalPrincipalConfiguration`,
  syncHandler: `${EXTERNAL}.DefaultSyncHandler`,
  loginModule: `${EXTERNAL}.ExternalLoginModuleFactory`,
  saml: 'com.adobe.granite.auth.saml.SamlAuthenticationHandler',
  samlMigration: 'com.adobe.granite.auth.saml.migration.SamlDynamicGroupMembershipMigration',
  ldap: 'org.apache.jackrabbit.oak.security.authentication.ldap.impl.LdapIdentityProvider',
  oidc: 'org.apache.sling.auth.oauth_client.impl.OidcAuthenticationHandler',
  oidcUserInfo: 'org.apache.sling.auth.oauth_client.impl.SlingUserInfoProcessorImpl',
  repoinit: 'org.apache.sling.jcr.repoinit.RepositoryInitializer',
};
export type Component = keyof typeof PIDS;

/** The configurations of a component that are in effect in one environment. */
export type Environment = (component: Component) => OsgiConfig[];

const PARSERS = {
  '.cfg.json': parseJsonConfig,
  '.config': parseFelixConfig,
  '.cfg': parsePropertiesConfig,
  '/.content.xml': parseXmlConfig,
  '.xml': parseXmlConfig,
};

/** One OSGi configuration of a component that affects external identities. */
export class OsgiConfig {
  constructor(
    readonly file: SourceFile,
    readonly component: Component,
    /** With a factory configuration's own name. */
    readonly pid: string,
    private readonly properties: Property[],
  ) {}

  get runModes(): string[] {
    return runModesOf(this.file.path);
  }

  property(name: string): Property | undefined {
    return this.properties.findLast((property) => property.name === name);
  }

  value(name: string): string | undefined {
    return this.property(name)?.values[0];
  }

  /** Whether a switch is on, or nothing if the environment decides. */
  flag(name: string, byDefault: boolean): boolean | undefined {
    const value = this.value(name) ?? String(byDefault);
    return isPlaceholder(value) ? undefined : value.toLowerCase() === 'true';
  }

  /** Where a property is set, or the top of the file. */
  place(name: string): Place {
    return { file: this.file.path, line: lineAt(this.file.text, this.property(name)?.offset ?? 0) };
  }
}

/** Whether a value comes from Cloud Manager or from the build, as in `$[env:IDP]` or `${idp}`. */
export function isPlaceholder(value: string): boolean {
  return /\$[[{]/.test(value);
}

/** Whether a value is a Cloud Manager variable that contains a whole list. */
export function isListVariable(value: string): boolean {
  return isPlaceholder(value) && value.includes('delimiter=');
}

/** `config.publish.prod` gives `publish` and `prod`. */
export function runModesOf(path: string): string[] {
  const folder = path
    .split('/')
    .findLast((name, index, all) => index < all.length - 1 && /^(config|install)\./.test(name));
  return folder?.split('.').slice(1) ?? [];
}

export function isOsgiConfig(path: string): boolean {
  return identify(path) !== undefined;
}

/** Throws a `SyntaxProblem` for a malformed file. */
export function parseOsgiConfig(file: SourceFile): OsgiConfig | undefined {
  const identity = identify(file.path);
  const properties = identity && parseProperties(file);
  return properties && new OsgiConfig(file, identity.component, identity.pid, properties);
}

/** The PID that a file is named after, with `~` before a factory configuration's own name. */
export function pidOf(path: string): string | undefined {
  const [extension] = formatOf(path) ?? [];
  return extension && path.slice(0, -extension.length).split('/').at(-1)?.replace(/[-~]/, '~');
}

/** The properties of any PID's file, or nothing if it is no configuration. Throws a `SyntaxProblem` if it is malformed. */
export function parseProperties(file: SourceFile): Property[] | undefined {
  const [, parse] = formatOf(file.path) ?? [];
  const properties = parse?.(file.text);
  // A component's own descriptor in OSGI-INF is XML under the same name.
  const type = properties?.find(({ name }) => name === 'jcr:primaryType')?.values[0];
  return parse === parseXmlConfig && type !== 'sling:OsgiConfig' ? undefined : properties;
}

/** Of several files for one PID that apply under these run modes, Sling uses the one with the most run modes. */
export function selectEffective<T extends { pid: string; runModes: string[] }>(configs: T[], active: string[]): T[] {
  const matching = configs.filter(({ runModes }) => runModes.every((mode) => active.includes(mode)));
  return matching.filter(
    (config) => !matching.some(({ pid, runModes }) => pid === config.pid && runModes.length > config.runModes.length),
  );
}

function formatOf(path: string) {
  return Object.entries(PARSERS).find(([ending]) => path.endsWith(ending));
}

function identify(path: string) {
  const pid = pidOf(path) ?? '';
  const component = (Object.keys(PIDS) as Component[]).find((each) => PIDS[each] === pid.split('~')[0]);
  return component && { component, pid };
}
