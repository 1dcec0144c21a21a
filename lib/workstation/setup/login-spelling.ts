import { checkOsgi, samlIdpName } from '../scan/config/check-osgi';
import { listConfiguredProviders } from '../scan/config/providers';
import { isPlaceholder, type OsgiConfig } from '../scan/config/osgi-config';
import { dropIgnored } from '../scan/ignore-marks';
import type { ScanCode } from '../scan/scan-codes';
import type { Project } from './project';

const SPELLING_CODES: ScanCode[] = ['oidc-bare-group-names', 'oidc-suffixed-ids', 'saml-suffixed-ids'];

/** Notes on logins of this IdP that would miss a migrated account or its twins. Only the customer can change that. */
export function describeLoginSpelling({ configs }: Project, idp: string): string[] {
  const files = configs.filter((config) => mayServe(config, idp, configs)).map(({ file }) => file);
  const findings = checkOsgi(configs).filter(
    ({ code, file }) => SPELLING_CODES.includes(code) && files.some(({ path }) => path === file),
  );
  return dropIgnored(findings, files).map(
    ({ file, line, message, why, replacement }) => `${file}:${line}: ${message} ${why} ${replacement}`,
  );
}

function mayServe(config: OsgiConfig, idp: string, configs: OsgiConfig[]): boolean {
  const mayBeIdp = (name = '') => name === idp || isPlaceholder(name) || isPlaceholder(idp);
  if (config.component === 'saml') return mayBeIdp(samlIdpName(config));
  if (config.component !== 'oidcUserInfo') return false;

  const handlers = configs.filter(({ component }) => component === 'oidc');
  const connected = handlers.filter((handler) => handler.value('defaultConnectionName') === config.value('connection'));
  // A request may choose a connection that is no handler's default.
  return listConfiguredProviders(connected.length > 0 ? connected : handlers).some(({ name }) => mayBeIdp(name));
}
