import { Failure } from '../../platform/failure';
import { samlIdpName } from '../scan/config/check-osgi';
import { isWrittenBySetup } from '../scan/config/login-module';
import type { OsgiConfig } from '../scan/config/osgi-config';
import { editConfig } from './edit-config';
import { inEffect } from './environments';
import { jsonFile, type Contribution, type SetupFile } from './files';
import { isSameName, listLoginNames, quote } from './idp-names';
import { findScope, placeNames, type IdpScope } from './idp-scope';
import { instanceName } from './instance-name';
import { KIT } from './kit';
import type { Project } from './project';

const SAML = 'com.adobe.granite.auth.saml';
const SYNC_TYPE = 'identitySyncType';
const DYNAMIC = 'idp_dynamic_simplified_id';

/**
 * Makes the IdP's names effective through AEM's SAML handler. The handler's file may contain a password, so it is
 * edited in place and never copied.
 */
export function configureSaml(
  project: Project,
  idp: string,
  isInPlace: boolean,
  scope = findScope(project, idp, { saml: true }),
): Contribution {
  const handlers = project.isKnown ? requireHandlers(project, idp, scope) : [];
  const { files, notes } = configureConversion(project, idp, scope);
  notes.unshift('With these SAML settings AEM converts users as they log in. A rollback does not undo that.');

  const switched = handlers.filter((config) => !isDynamic(config)).map((each) => switchToDynamic(each, project, scope));
  if (project.isKnown && (isInPlace || switched.length === 0)) {
    files.push(...switched);
  } else {
    const snippet = `${KIT}/merge/${SAML}.SamlAuthenticationHandler~${instanceName(idp)}.cfg.json`;
    const [idpIdentifier] = scope.values();
    files.push(jsonFile(snippet, { idpIdentifier, [SYNC_TYPE]: DYNAMIC }));
    notes.push(`Copy the two values in ${snippet} into your own SAML handler, then delete that file.`);
  }
  return { files, notes };
}

/** The SAML handlers of the IdP with that name. */
export function findSamlHandlers(configs: OsgiConfig[], name: string): OsgiConfig[] {
  return configs.filter((config) => config.component === 'saml' && isSameName(samlIdpName(config), name));
}

export function isDynamic(handler: OsgiConfig): boolean {
  return handler.value(SYNC_TYPE) === DYNAMIC;
}

/** Adobe's `SamlDynamicGroupMembershipMigration`, for each environment that has none for this IdP. */
function configureConversion(project: Project, idp: string, scope: IdpScope): Contribution {
  const findIn = (environment: string, name: string) =>
    inEffect(project.configs, environment).filter(
      (config) => config.component === 'samlMigration' && isSameName(config.value('idpIdentifier'), name),
    );
  const lacking = [...scope].filter(([environment, name]) => findIn(environment, name).length === 0);
  const file = `${SAML}.migration.SamlDynamicGroupMembershipMigration~${instanceName(idp)}.cfg.json`;
  const files = placeNames(lacking, project).map(({ folder, name }) =>
    jsonFile(`${project.configRoot}/${folder}/${file}`, { idpIdentifier: name }),
  );
  const tooWide = project.environments
    .filter((each) => !scope.has(each) && findSamlHandlers(inEffect(project.configs, each), idp).length === 0)
    .flatMap((each) => findIn(each, idp).filter(isWrittenBySetup));
  const notes = [...new Set(tooWide)].map(
    (config) => `${config.file.path} also applies where no SAML handler has this IdP. Delete it and run setup again.`,
  );
  return { files, notes };
}

function requireHandlers({ configs }: Project, idp: string, scope: IdpScope): OsgiConfig[] {
  const found = [...scope].flatMap(([environment, name]) => findSamlHandlers(inEffect(configs, environment), name));
  if (found.length > 0) return [...new Set(found)];
  const handlers = configs.filter(({ component }) => component === 'saml');
  const others = quote(listLoginNames(handlers));
  const message =
    findSamlHandlers(handlers, idp).length > 0
      ? `The SAML handler for "${idp}" does not apply in the environments to set up; check its run mode folder and --environment.`
      : `The project has no SAML handler for "${idp}"${others && `, only for ${others}`}; correct --idp, or leave out --saml.`;
  throw new Failure('usage', 'no-saml-handler', message);
}

function switchToDynamic(config: OsgiConfig, { configs, environments }: Project, scope: IdpScope): SetupFile {
  const { path } = config.file;
  const others = environments.filter((each) => !scope.has(each) && inEffect(configs, each).includes(config));
  if (others.length > 0) {
    const message = `${path} also applies on ${others.join(', ')}, where setup must not change it; copy it to the run mode folder of each environment to set up, or leave out --environment.`;
    throw new Failure('usage', 'cannot-merge', message);
  }
  const type = config.value(SYNC_TYPE) ?? 'default';
  if (type === 'default') return { path, content: editConfig(config, [{ name: SYNC_TYPE, set: DYNAMIC }]) };
  const message = `${path} has ${SYNC_TYPE} "${type}", and changing that can change its users' IDs; if that is safe, set it to ${DYNAMIC} yourself.`;
  throw new Failure('usage', 'cannot-merge', message);
}
