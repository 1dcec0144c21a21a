import { selectEffective } from '../scan/config/osgi-config';

/** The types of environment that every program has. Each is a run mode. */
export const ENVIRONMENTS = ['dev', 'stage', 'prod'];
/** A rapid development environment counts only in a project that configures it. */
export const RDE = 'rde';

export const PUBLISH_FOLDER = 'config.publish';

/** The configurations that a publish instance of that environment uses. */
export function inEffect<T extends { pid: string; runModes: string[] }>(configs: T[], environment: string): T[] {
  return selectEffective(configs, ['publish', environment]);
}

/** The folders that reach exactly these environments, out of all that the project has. */
export function foldersFor(environments: string[], all: string[]): string[] {
  return all.every((each) => environments.includes(each)) ? [PUBLISH_FOLDER] : environments.map(folderOf);
}

export function folderOf(environment: string): string {
  return `${PUBLISH_FOLDER}.${environment}`;
}
