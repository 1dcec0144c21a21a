import { pidOf, runModesOf } from '../scan/config/osgi-config';
import { foldersFor, inEffect } from './environments';
import { SERVLET_PID } from './kit';
import type { Project } from './project';

/**
 * The files that configure the servlet in the `given` environments, or else in the `implied` ones. If the customer has
 * limited these files to some environments, only `given` adds one for another. The rest are returned as `closed`.
 */
export function findAllowLists(
  project: Project,
  given: string[] | undefined,
  implied = project.environments,
): { paths: string[]; closed: string[] } {
  const existing = project.files
    .filter(({ path }) => pidOf(path) === SERVLET_PID && !runModesOf(path).includes('author'))
    .map(({ path }) => ({ path, pid: SERVLET_PID, runModes: runModesOf(path) }));
  const environments = given ?? (existing.length > 0 ? implied : project.environments);
  const found = environments.flatMap((each) => inEffect(existing, each)).map(({ path }) => path);
  const lacking = environments.filter((each) => inEffect(existing, each).length === 0);
  const isOpened = given !== undefined || existing.length === 0;
  const added = foldersFor(isOpened ? lacking : [], project.environments).map(
    (folder) => `${project.configRoot}/${folder}/${SERVLET_PID}.cfg.json`,
  );
  return { paths: [...new Set(found), ...added], closed: isOpened ? [] : lacking };
}
