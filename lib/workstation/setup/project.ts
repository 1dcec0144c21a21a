import { readFile } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { Failure } from '../../platform/failure';
import { isWrittenBySetup } from '../scan/config/login-module';
import { isOsgiConfig, parseOsgiConfig, runModesOf, type OsgiConfig } from '../scan/config/osgi-config';
import { SyntaxProblem } from '../scan/config/osgi-formats';
import { listConfiguredProviders, listJavaProviders, type Provider } from '../scan/config/providers';
import type { SourceFile } from '../scan/source-files';
import { decodeText } from '../../platform/text/encoding';
import { isFilterFile } from '../vault/filter';
import { archetypePlace, choosePlace, jcrPathOf, listPlaces, packageFolderOf, type ConfigPlace } from './config-place';
import { isDispatcherFile } from './edits/farm';
import { ENVIRONMENTS, RDE } from './environments';
import { isEmbeddedAt } from './maven/deployment';
import { isInside, moduleOf, type MavenModule } from './maven/modules';
import { isFilteredOut } from './package-filter';
import { isInConfigFolder, readProjectFiles } from './project-files';

const EXAMPLE_APP = 'my-site';

/** What setup needs to know of an AEM project. */
export interface Project extends ConfigPlace {
  /** Those that can be in effect on publish, with their own line endings. */
  configs: OsgiConfig[];
  /** What logs users in through a login module. */
  providers: Provider[];
  /** The OSGi configuration, Java sources, package filters and dispatcher files. */
  files: SourceFile[];
  modules: MavenModule[];
  /** The run modes of its environments. */
  environments: string[];
  /** Whether there was a project to read. */
  isKnown: boolean;
  notes: string[];
}

/** Stands in for a project that was not named: an empty one, laid out like Adobe's archetype. */
export function assumeProject(app: string | undefined, ...[module]: [string?]): Project {
  const notes = app ? [] : [`The files say "${EXAMPLE_APP}" for your folder under /apps; set it with --app.`];
  const place = archetypePlace(app ?? EXAMPLE_APP, module);
  const contents = { configs: [], providers: [], files: [], modules: [] };
  return { ...place, ...contents, environments: ENVIRONMENTS, isKnown: false, notes };
}

/** Reads what a project deploys, apart from an `output` folder or an earlier preview inside it. */
export async function readProject(
  folder: string,
  output: string,
  app: string | undefined,
  ...[module]: [string?]
): Promise<Project> {
  const inside = relative(folder, output);
  const isOutput = (path: string) => !isAbsolute(inside) && path.startsWith(`${inside.replaceAll(sep, '/')}/`);
  const { findings, previews, modules, ...read } = await readProjectFiles(folder, isWanted, isOutput);
  const candidates = [...read.files, ...read.undeployed.filter(({ path }) => module && isInside(path, module))];
  const place = choosePlace(candidates, modules, { app, module });
  const isLeftOut = ({ path }: SourceFile) => isInRivalModule(path, place, modules);
  const files = candidates.filter((file) => !isLeftOut(file));
  const leftOut = listPlaces([...read.undeployed, ...candidates.filter(isLeftOut)])
    .filter(({ configRoot }) => configRoot !== place.configRoot)
    .map(({ configRoot }) => packageFolderOf(configRoot));

  const unread = findings.find(({ file }) => isOsgiConfig(file));
  if (unread) throw unreadable(unread.file, unread.message);
  const published = files.filter(({ path }) => isOsgiConfig(path) && !runModesOf(path).includes('author'));
  const parsed = await Promise.all(published.map(({ path }) => readConfig(folder, path)));
  // A login module that is never installed serves no IdP. Setup adds its own files to the filter.
  const isDormant = (config: OsgiConfig) =>
    config.component === 'loginModule' &&
    !isWrittenBySetup(config) &&
    isFilteredOut({ files, modules }, config.file.path);
  const configs = parsed.filter((config) => config !== undefined).filter((config) => !isDormant(config));
  return {
    ...place,
    configs,
    providers: [...listConfiguredProviders(configs), ...listJavaProviders(files)],
    files,
    modules,
    environments: configs.some(({ runModes }) => runModes.includes(RDE)) ? [...ENVIRONMENTS, RDE] : ENVIRONMENTS,
    isKnown: true,
    notes: [
      ...[...new Set(leftOut)].map(
        (each) =>
          `Setup did not read ${each}, because Cloud Service does not seem to get it. If it does, give --module ${each}.`,
      ),
      ...previews.map(
        (preview) => `${preview} is the output of an earlier setup, so it was not read as part of the project.`,
      ),
      ...findings.map(({ file, message }) => `${file} may hide configuration. ${message}`),
    ],
  };
}

async function readConfig(folder: string, path: string): Promise<OsgiConfig | undefined> {
  try {
    return parseOsgiConfig({ path, text: await decodeText(await readFile(join(folder, path))) });
  } catch (error) {
    throw error instanceof SyntaxProblem ? unreadable(`${path}:${error.line}`, error.message) : error;
  }
}

function isWanted(path: string): boolean {
  return isInConfigFolder(path) || path.endsWith('.java') || isFilterFile(path) || isDispatcherFile(path);
}

/**
 * Whether a file is in another module's copy of the chosen folder, as a module for AEM 6.5 has one.
 * A module that the POMs deploy as surely as the chosen one is no such copy.
 */
function isInRivalModule(path: string, { configRoot }: ConfigPlace, modules: MavenModule[]): boolean {
  const isInSameFolder = jcrPathOf(path)?.startsWith(`${jcrPathOf(configRoot)}/config`) ?? false;
  if (!isInSameFolder || isInside(path, configRoot)) return false;
  return !moduleOf(modules, path) || (isEmbeddedAt(modules, configRoot) && !isEmbeddedAt(modules, path));
}

function unreadable(place: string, cause: string): Failure {
  const message = `${place} cannot be used (${cause.replace(/\.$/, '')}); correct it and run setup again.`;
  return new Failure('usage', 'unparsable-file', message);
}
