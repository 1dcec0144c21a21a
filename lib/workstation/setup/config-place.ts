import { posix } from 'node:path';
import { Failure } from '../../platform/failure';
import type { SourceFile } from '../scan/source-files';
import { SERVLET_PID } from './kit';
import { isEmbeddedAt } from './maven/deployment';
import { isInside, listSubmodules, type MavenModule } from './maven/modules';
import { isInConfigFolder } from './project-files';

const CONFIG_ROOT = /^((?:.*\/)?jcr_root\/apps\/(.+?)(?:\/osgiconfig)?)\/config(?:\.[^/]+)?\//;
const ARCHETYPE_MODULE = 'ui.config';

/** A folder that contains `config`, `config.publish` and their siblings. */
export interface ConfigPlace {
  /** The folder under `/apps`. It can be nested, as in `acme/shop`. */
  app: string;
  configRoot: string;
}

/** What `--app` and `--module` say. */
export interface PlaceChoice {
  app?: string;
  module?: string;
}

export function archetypePlace(app: string, module = ARCHETYPE_MODULE): ConfigPlace {
  return { app, configRoot: posix.join(module, `src/main/content/jcr_root/apps/${app}/osgiconfig`) };
}

export function listPlaces(files: SourceFile[]): ConfigPlace[] {
  const places = files.flatMap(({ path, text }) => {
    const [, configRoot, app] = (isInConfigFolder(path) && CONFIG_ROOT.exec(path)) || [];
    if (!configRoot || !app) return [];
    // Deeper in an app, a folder named "config" is often a part of a component or of a dialog.
    const isContent = app.includes('/') && path.endsWith('.xml') && !text.includes('sling:OsgiConfig');
    return isContent ? [] : { app, configRoot };
  });
  return [...new Map(places.map((place) => [place.configRoot, place])).values()];
}

/** Chooses the folder for the new configuration among the deployed `files`, or asks. */
export function choosePlace(files: SourceFile[], modules: MavenModule[], { app, module }: PlaceChoice): ConfigPlace {
  const inModule = listPlaces(files).filter(({ configRoot }) => module === undefined || isInside(configRoot, module));
  const ofApp = inModule.filter((place) => app === undefined || `${place.app}/`.startsWith(`${app}/`));
  const hasEarlierSetup = ({ configRoot }: ConfigPlace) =>
    files.some(({ path }) => isInside(path, configRoot) && path.includes(`/${SERVLET_PID}.`));
  const isOutermost = (place: ConfigPlace) => !ofApp.some((other) => isInside(place.app, other.app));
  const places = prefer(ofApp, [hasEarlierSetup, isOutermost]);

  const apps = [...new Set(places.map((place) => place.app))];
  if (apps.length === 0 && app !== undefined) return createPlace(modules, app, module);
  if (apps.length !== 1) {
    const cause = apps.length > 0 ? `for ${apps.join(' and ')}` : 'in no jcr_root/apps folder that is deployed';
    throw ask(
      `The project has OSGi configuration ${cause}; say with --app which folder under /apps gets the new files.`,
    );
  }
  const [place, ...rivals] = prefer(places, [
    ({ configRoot }) => isEmbeddedAt(modules, configRoot),
    ({ configRoot }) => configRoot.endsWith('/osgiconfig'),
    ({ configRoot }) => isInside(configRoot, ARCHETYPE_MODULE),
  ]);
  if (place && rivals.length === 0) return place;
  const folders = places.map(({ configRoot }) => packageFolderOf(configRoot)).join(' and ');
  throw ask(`Both ${folders} have OSGi configuration for ${apps[0]}; say with --module which one Cloud Service gets.`);
}

/** The folder of the content package that contains a path. */
export function packageFolderOf(path: string): string {
  return posix.normalize(path.replace(/(?:^|\/)(?:src\/(?:main\/)?(?:content\/)?)?jcr_root\/.*$/, ''));
}

/** The path in AEM of a file or folder in a content package. */
export function jcrPathOf(path: string): string | undefined {
  return /(?:^|\/)jcr_root(\/.*)$/.exec(path)?.[1];
}

/** Narrows the places by each preference that at least one of them meets. */
function prefer(places: ConfigPlace[], preferences: ((place: ConfigPlace) => boolean)[]): ConfigPlace[] {
  return preferences.reduce((left, isPreferred) => (left.some(isPreferred) ? left.filter(isPreferred) : left), places);
}

function createPlace(modules: MavenModule[], app: string, given: string | undefined): ConfigPlace {
  const module = given ?? ARCHETYPE_MODULE;
  const hasModules = modules.some((each) => listSubmodules(each).length > 0);
  if (!hasModules || modules.some(({ folder, isBuilt }) => folder === module && (isBuilt || given))) {
    return archetypePlace(app, module);
  }
  throw ask(
    `No deployed module has OSGi configuration for ${app}, and ${module} is not a Maven module of this build; say with --module which module gets the new files.`,
  );
}

function ask(message: string): Failure {
  return new Failure('usage', 'missing-input', message);
}
