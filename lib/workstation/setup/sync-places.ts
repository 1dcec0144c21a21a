import { posix } from 'node:path';
import { isWrittenBySetup } from '../scan/config/login-module';
import type { OsgiConfig } from '../scan/config/osgi-config';
import { inEffect } from './environments';
import { isSameName, standsFor } from './idp-names';
import { placeNames, type IdpScope } from './idp-scope';
import { instanceName } from './instance-name';
import type { Project } from './project';
import { findSamlHandlers, isDynamic } from './saml';

const EXTERNAL = 'org.apache.jackrabbit.oak.spi.security.authentication.external.impl';

/** One pair of setup's sync handler and login module. */
export interface SyncPlace {
  handlerPath: string;
  mappingPath: string;
  /** The sync handler's name. */
  instance: string;
  /** The IdP's name, as the project spells it in these environments. */
  name: string;
  /** The customer's own file that serves the IdP in one of the same environments. */
  rival?: OsgiConfig;
}

/**
 * Where setup's sync handler is, or has to go because nothing serves the IdP there.
 * `theirs` are the customer's own files that serve the IdP.
 */
export function findSyncPlaces(
  project: Project,
  idp: string,
  scope: IdpScope,
): { places: SyncPlace[]; theirs: OsgiConfig[] } {
  const earlier = new Map<string, SyncPlace>();
  const theirs = new Set<OsgiConfig>();
  const unserved: [string, string][] = [];

  for (const [environment, name] of scope) {
    const configs = inEffect(project.configs, environment);
    const modules = configs.filter(({ component }) => component === 'loginModule');
    const hasName = (module: OsgiConfig) =>
      isSameName(module.value('idp.name'), name) || standsFor(module.value('idp.name'), idp);
    const ours = modules
      .filter((module) => isWrittenBySetup(module) && module.file.path.endsWith('.cfg.json'))
      .find((module) => instanceOf(module) === instanceName(idp) || hasName(module));
    const rival =
      modules.find((each) => each !== ours && hasName(each)) ?? findSamlHandlers(configs, name).find(isDynamic);

    // The files of an earlier setup are deployed whatever else serves the IdP, so they are kept up to date.
    if (ours) {
      const place = placeIn(posix.dirname(ours.file.path), instanceOf(ours), name);
      earlier.set(place.mappingPath, { ...place, rival: rival ?? earlier.get(place.mappingPath)?.rival });
    } else if (rival) theirs.add(rival);
    else unserved.push([environment, name]);
  }
  const added = placeNames(unserved, project).map(({ folder, name }) =>
    placeIn(`${project.configRoot}/${folder}`, instanceName(idp), name),
  );
  return { places: [...earlier.values(), ...added], theirs: [...theirs] };
}

function placeIn(folder: string, instance: string, name: string): SyncPlace {
  const pathOf = (component: string) => `${folder}/${EXTERNAL}.${component}~${instance}.cfg.json`;
  return {
    handlerPath: pathOf('DefaultSyncHandler'),
    mappingPath: pathOf('ExternalLoginModuleFactory'),
    instance,
    name,
  };
}

function instanceOf({ pid }: OsgiConfig): string {
  return pid.slice(pid.indexOf('~') + 1);
}
