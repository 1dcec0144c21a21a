import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Failure } from '../../platform/failure';
import type { ScanFinding } from '../scan/finding';
import { isPom } from '../scan/maven-modules';
import { readSourceFiles, type SourceFile } from '../scan/source-files';
import { KIT } from './kit';
import { isDeployed } from './maven/deployment';
import { listModules, type MavenModule } from './maven/modules';

const CONFIGURATION = /(^|\/)(config|install)(\.[^/]+)?\/.*\.(cfg\.json|config|cfg|xml)$/;
const SNIPPETS = `/${KIT}/pom-snippets.xml`;

export interface ProjectFiles {
  files: SourceFile[];
  /** One for each file or folder that could not be read. */
  findings: ScanFinding[];
  /** The folders inside the project that setup wrote and that Maven does not build. */
  previews: string[];
  modules: MavenModule[];
  /** The wanted files in modules that Cloud Service does not get. They are not among `files`. */
  undeployed: SourceFile[];
}

export function isInConfigFolder(path: string): boolean {
  return CONFIGURATION.test(path);
}

/** Reads the wanted files of a project, apart from those in previews and those that `isOutput`. */
export async function readProjectFiles(
  folder: string,
  isWanted: (path: string) => boolean,
  isOutput: (path: string) => boolean = () => false,
): Promise<ProjectFiles> {
  if (!(await stat(folder).catch(() => undefined))?.isDirectory()) {
    throw new Failure('usage', 'folder-unreadable', `${folder} is not a folder; give the root of your AEM project.`);
  }
  const { files, findings } = await readSourceFiles(folder, {
    isWanted: (path) => (isWanted(path) || isPom(path) || path.endsWith(SNIPPETS)) && !isOutput(path),
    includeTests: false,
  });
  const previews = files
    .filter(({ path }) => path.endsWith(SNIPPETS))
    .map(({ path }) => path.slice(0, -SNIPPETS.length))
    .filter((preview) => !existsSync(join(folder, preview, 'pom.xml')));
  const isOwn = (path: string) => !previews.some((preview) => path.startsWith(`${preview}/`));
  const modules = listModules(files.filter(({ path }) => isOwn(path)));
  // The dispatcher's files can have a pipeline of their own, which needs no Maven.
  const isLeftOut = ({ path }: SourceFile) => /(^|\/)jcr_root\/|\.java$/.test(path) && !isDeployed(modules, path);
  const wanted = files.filter(({ path }) => isOwn(path) && isWanted(path));
  const undeployed = new Set(wanted.filter(isLeftOut));
  return {
    files: wanted.filter((file) => !undeployed.has(file)),
    undeployed: [...undeployed],
    modules,
    findings: findings.filter(({ file }) => isOwn(file)),
    previews,
  };
}
