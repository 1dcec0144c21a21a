import { samlIdpName } from '../scan/config/check-osgi';
import { isWrittenBySetup } from '../scan/config/login-module';
import { isPlaceholder, type OsgiConfig } from '../scan/config/osgi-config';
import { listConfiguredProviders } from '../scan/config/providers';
import { withDefaults } from './variables';

/** The names that the customer's own logins and login modules give to IdPs. A name may be a variable. */
export function listLoginNames(configs: OsgiConfig[]): string[] {
  const names = [
    ...configs.filter(({ component }) => component === 'saml').map(samlIdpName),
    ...listConfiguredProviders(configs).map(({ name }) => name),
    ...configs.filter((config) => !isWrittenBySetup(config)).map((config) => config.value('idp.name')),
  ].flatMap((name) => (name ? [name] : []));
  return names.filter((name, index) => names.findIndex((other) => isSameName(name, other)) === index);
}

/** Whether two values are the same text, or the same variable with or without a default. */
export function isSameName(a: string | undefined, b: string | undefined): boolean {
  const bare = (name: string) => name.replace(/(\$\[\w+:[^;\]]*);[^\]]*/g, '$1');
  return a !== undefined && b !== undefined && bare(a) === bare(b);
}

/** Whether a configured value is the IdP's name, or a variable that has the IdP's name as its default. */
export function standsFor(value: string | undefined, idp: string): boolean {
  return isSameName(value, idp) || (value !== undefined && isPlaceholder(value) && withDefaults(value) === idp);
}

export function quote(names: string[]): string {
  return names.map((name) => `"${name}"`).join(', ');
}
