import { isDefaultRealm } from '../scan/config/login-module';
import { isPlaceholder } from '../scan/config/osgi-config';
import { standsFor } from './idp-names';
import type { Project } from './project';
import { UNUSED_REALM } from '../../platform/aem/realm';

export interface RealmEvidence {
  /** `--provider` or `--no-provider`. */
  given: boolean | undefined;
  /** The login module that an earlier setup wrote. The project's own comes before the one in an output folder. */
  earlier?: {
    realm: string | undefined;
    /** Whether it is only in the output folder, and not in the project that setup reads now. */
    isPreview: boolean;
  };
}

const DEFAULT = 'The login module is in the default JAAS realm';
const UNUSED = `The login module is in the JAAS realm "${UNUSED_REALM}", so nobody can log in through it`;
const IF_NONE = 'AEM logs an error at every request; then run setup again with --no-provider --force.';

/** Decides whether a provider logs users in through the login module. In doubt, logins keep working. */
export function chooseRealm(
  project: Project,
  idp: string,
  { given, earlier }: RealmEvidence,
): { hasProvider: boolean; notes: string[] } {
  const choose = (hasProvider: boolean, ...notes: string[]) => ({ hasProvider, notes });
  const certain = project.providers.find(({ name }) => standsFor(name, idp));
  const possible = project.providers.find(({ name }) => name === undefined || isPlaceholder(name));
  const wasUnused = earlier?.realm === UNUSED_REALM;
  const ownRealm = wasUnused || isDefaultRealm(earlier?.realm) ? undefined : earlier?.realm;
  const ifNone = `If no provider is named "${idp}", ${IF_NONE}`;
  const ifOne = `If an OIDC, LDAP or custom provider is named "${idp}", run setup again with --provider --force.`;

  if (given === false && certain) return choose(false, `${UNUSED}, although ${certain.file} needs it. ${ifOne}`);
  if (given !== false && ownRealm) {
    return choose(
      true,
      `The login module stays in your JAAS realm "${ownRealm}". For the default realm, remove jaas.realmName.`,
    );
  }
  if (given !== undefined) return choose(given);
  if (certain) return choose(true, `${DEFAULT}, since ${certain.file} logs users in through it.`);
  if (earlier && !wasUnused) {
    return choose(true, `${DEFAULT}, as it was before. ${ifNone}`);
  }
  if (possible) {
    const doubt = `cannot read the name of the provider in ${possible.file}`;
    // A preview may have been written without the project, and so without knowledge of this provider.
    return earlier && !earlier.isPreview
      ? choose(false, `${UNUSED}, as it was before. Setup ${doubt}. ${ifOne}`)
      : choose(true, `${DEFAULT}, since setup ${doubt}. ${ifNone}`);
  }
  return project.isKnown ? choose(false) : choose(false, `${UNUSED}. Setup had no project to read. ${ifOne}`);
}
