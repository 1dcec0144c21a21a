import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../paths';

const OAK = 'org.apache.jackrabbit.oak';
const EXTERNAL_PRINCIPALS = `${OAK}.spi.security.authentication.external.impl.principal`;
const PRINCIPAL_BASED = `${OAK}.spi.security.authorization.principalbased.impl`;

/** OSGi configurations by PID. */
export type ConfigurationValues = Record<string, Record<string, unknown>>;

/** The configurations that the sandbox takes from AEM. A test fails for any other that could affect a migration. */
export const TAKEN_FROM_AEM = [
  `${OAK}.security.internal.SecurityProviderRegistration`,
  `${OAK}.security.user.UserConfigurationImpl`,
  `${OAK}.security.user.RandomAuthorizableNodeName`,
  `${OAK}.spi.security.user.action.DefaultAuthorizableActionProvider`,
  `${OAK}.security.authentication.token.TokenConfigurationImpl`,
  `${OAK}.spi.security.authorization.cug.impl.CugConfiguration`,
  `${PRINCIPAL_BASED}.PrincipalBasedAuthorizationConfiguration`,
  `${PRINCIPAL_BASED}.FilterProviderImpl`,
  `${EXTERNAL_PRINCIPALS}.ExternalPrincipalConfiguration`,
  `${EXTERNAL_PRINCIPALS}.ExternalAuthorizableActionProvider`,
  `${EXTERNAL_PRINCIPALS}.ProtectionConfigImpl`,
  `${OAK}.query.QueryEngineSettingsService`,
  `${OAK}.query.SessionQuerySettingsProviderService`,
  `${OAK}.plugins.observation.ChangeCollectorProvider`,
  'org.apache.felix.jaas.ConfigurationSpi',
  'org.apache.felix.jaas.Configuration.factory~GuestLoginModule',
  'org.apache.felix.jaas.Configuration.factory~TokenLoginModule',
  'org.apache.felix.jaas.Configuration.factory~LoginModuleImpl',
  'org.apache.sling.engine.parameters',
  'org.apache.sling.engine.impl.SlingMainServlet',
  'org.apache.sling.engine.impl.auth.SlingAuthenticator',
  'org.apache.sling.jcr.base.LoginAdminAllowList.fragment~sling',
];

/** The Maven coordinates of AEM's publish feature, in the version of the SDK that the bundles are compiled against. */
export function aemFeatureArtifact(): string {
  const pom = readFileSync(join(packageRoot, 'aem', 'pom.xml'), 'utf8');
  const version = /<aem\.sdk\.version>(.+?)</.exec(pom)?.[1];
  if (version === undefined) throw new Error('aem/pom.xml has no aem.sdk.version');
  return `com.adobe.aem:aem-sdk-api:${version}:slingosgifeature:aem-publish-sdk`;
}

/** Every configuration in a feature file, without the feature model's own annotations. */
export function readFeature(file: string): ConfigurationValues {
  const { configurations } = JSON.parse(readFileSync(file, 'utf8')) as { configurations: ConfigurationValues };
  const ownValues = (values: object) => Object.entries(values).filter(([name]) => !name.startsWith(':configurator:'));
  return Object.fromEntries(
    Object.entries(configurations).map(([pid, values]) => [pid, Object.fromEntries(ownValues(values))]),
  );
}

/** AEM's values for the sandbox. */
export function takeFromAem(feature: ConfigurationValues): ConfigurationValues {
  const taken = Object.entries(feature).filter(([pid]) => TAKEN_FROM_AEM.includes(pid));
  return Object.fromEntries(taken.map(([pid, values]) => [pid, withoutAdobesServices(values)]));
}

/** Adobe's own security services are closed source, so Oak would wait for them for ever. */
function withoutAdobesServices(values: Record<string, unknown>): Record<string, unknown> {
  const required = values.requiredServicePids as string[] | undefined;
  return required
    ? { ...values, requiredServicePids: required.filter((pid) => !pid.startsWith('com.adobe.')) }
    : values;
}
