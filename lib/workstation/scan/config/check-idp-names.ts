import { createFinding, type ScanFinding } from '../finding';
import { isPlaceholder, type Component, type Environment, type OsgiConfig } from './osgi-config';
import { listConfiguredProviders } from './providers';

/** Checks that the configurations of one environment spell the name of each IdP alike. */
export function checkIdpNames(environment: Environment): ScanFinding[] {
  const samlNames = environment('saml').flatMap((saml) => samlIdpName(saml) ?? []);
  const configured = listConfiguredProviders([...environment('oidc'), ...environment('ldap')]);
  const providers = [...samlNames, ...configured.map(({ name }) => name)];

  const compare = (component: Component, property: string, known: string[], isUnknown: (name: string) => boolean) => {
    const includesName = (list: string[], name: string) =>
      list.some((each) => each === name || [each, name].some(isUnknown));
    const names = environment(component).flatMap((config) => config.value(property) ?? []);
    // A name may belong to a provider in code or in another environment, so it is wrong only if a known IdP is left out.
    const leftOut = known.filter((name) => !includesName(names, name));
    return environment(component).flatMap((config) => {
      const name = config.value(property);
      if (name === undefined || leftOut.length === 0 || includesName(known, name)) return [];
      return reportMismatch(config, property, name, leftOut);
    });
  };
  const moduleNames = environment('loginModule').flatMap((module) => module.value('idp.name') ?? []);
  return [
    ...compare('loginModule', 'idp.name', providers, isPlaceholder),
    ...(samlNames.length > 0
      ? compare('samlMigration', 'idpIdentifier', samlNames, isSetByBuild)
      : compare('samlMigration', 'idpIdentifier', moduleNames, isPlaceholder)),
  ];
}

export function samlIdpName(saml: OsgiConfig): string | undefined {
  return [saml.value('idpIdentifier'), saml.value('serviceProviderEntityId')].find(Boolean);
}

function reportMismatch(config: OsgiConfig, property: string, name: string, expected: string[]): ScanFinding {
  const message = `${property} is "${name}", but the IdP is configured as "${expected.join('" or "')}".`;
  const finding = createFinding('idp-name-mismatch', config.place(property), message);
  if (![name, ...expected].some(isPlaceholder)) return finding;
  const doubt = 'They agree only where the variable has that value. Write the same text in both files.';
  return { ...finding, level: 'warning', message: `${message} ${doubt}` };
}

/** The build replaces `${idp}`. A Cloud Manager variable stays in the file, so two files can be compared by it. */
function isSetByBuild(name: string): boolean {
  return name.includes('${');
}
