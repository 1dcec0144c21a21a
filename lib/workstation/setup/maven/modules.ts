import { posix } from 'node:path';
import { isPom } from '../../scan/maven-modules';
import type { SourceFile } from '../../scan/source-files';
import { parseXml, select, textAt, type XmlElement } from './xml';

export interface MavenModule {
  /** Relative to the project. The root is `.`. */
  folder: string;
  /** The path of its `pom.xml`. */
  path: string;
  /** Absent if the file is not well-formed XML. */
  pom?: XmlElement;
  artifactId?: string;
  /** Whether Maven builds it from the root POM when nobody names a profile. */
  isBuilt: boolean;
}

/** Every module that has a POM among `files`. Without a root POM that can be read, each counts as built. */
export function listModules(files: SourceFile[]): MavenModule[] {
  const modules = files
    .filter(({ path }) => isPom(path))
    .map(({ path, text }) => {
      const pom = parseXml(text);
      return { folder: posix.dirname(path), path, pom, artifactId: pom && textAt(pom, 'artifactId'), isBuilt: false };
    });
  const build = (folder: string) => {
    const module = modules.find((each) => each.folder === folder);
    if (!module || module.isBuilt) return;
    module.isBuilt = true;
    const below = modules.map((each) => each.folder).filter((each) => isInside(each, folder));
    (module.pom ? listSubmodules(module) : below).forEach(build);
  };
  if (!modules.some(({ folder }) => folder === '.')) return modules.map((module) => ({ ...module, isBuilt: true }));
  build('.');
  return modules;
}

/** The module whose POM is nearest above a path. */
export function moduleOf(modules: MavenModule[], path: string): MavenModule | undefined {
  const above = modules.filter(({ folder }) => isInside(path, folder));
  return above.sort((a, b) => a.path.length - b.path.length).at(-1);
}

/** The folders that a POM lists under `<modules>`. */
export function listSubmodules({ folder, pom }: MavenModule): string[] {
  return (pom ? listActiveSections(pom) : [])
    .flatMap((section) => select(section, 'modules/module'))
    .map(({ text }) => posix.join(folder, text.replaceAll('\\', '/').replace(/\/[^/]+\.xml$|\/$/, '')));
}

/** The parts of a POM that can take effect in Cloud Manager: the POM itself and its active profiles. */
export function listActiveSections(pom: XmlElement): XmlElement[] {
  return [pom, ...listActiveProfiles(pom)];
}

/** The profiles that can be active in Cloud Manager, which names no profile and sets variables such as `CM_BUILD`. */
export function listActiveProfiles(pom: XmlElement): XmlElement[] {
  return select(pom, 'profiles/profile').filter((profile) => {
    if (textAt(profile, 'activation/activeByDefault') === 'true') return true;
    const property = textAt(profile, 'activation/property/name');
    if (property === undefined) return ['jdk', 'os', 'file'].some((kind) => select(profile, `activation/${kind}`)[0]);
    if (property === '!env.CM_BUILD') return false;
    return /^(!|env\.)/.test(property) || textAt(profile, 'activation/property/value')?.startsWith('!');
  });
}

/** The module itself, then its parent, and so on as far as the parents are in the project. */
export function listLineage(modules: MavenModule[], module: MavenModule): MavenModule[] {
  const parentId = module.pom && textAt(module.pom, 'parent/artifactId');
  const others = modules.filter((each) => each !== module);
  const parent = parentId && others.find(({ artifactId, isBuilt }) => isBuilt && artifactId === parentId);
  return [module, ...(parent ? listLineage(others, parent) : [])];
}

export function isInside(path: string, folder: string): boolean {
  return folder === '.' || path.startsWith(`${folder}/`);
}
