import { posix } from 'node:path';
import { listActiveSections, listSubmodules, moduleOf, type MavenModule } from './modules';
import { select, textAt, type XmlElement } from './xml';

const PACKAGE_PLUGINS = ['filevault-package-maven-plugin', 'content-package-maven-plugin'];
const EMBEDDED = ['embeddeds/embedded', 'subPackages/subPackage'];

/** The `<configuration>` of the plugins that build a content package, in a POM or a profile. FileVault's comes first. */
export function listPackageSettings(section: XmlElement): XmlElement[] {
  return listPackagePlugins(section).flatMap((plugin) => select(plugin, 'configuration'));
}

/** The `<configuration>` of each execution of those plugins. Its lists replace the lists of the plugin. */
export function listExecutionSettings(section: XmlElement): XmlElement[] {
  return listPackagePlugins(section).flatMap((plugin) => select(plugin, 'executions/execution/configuration'));
}

function listPackagePlugins(section: XmlElement): XmlElement[] {
  const plugins = select(section, 'build/plugins/plugin');
  return PACKAGE_PLUGINS.flatMap((name) => plugins.filter((plugin) => textAt(plugin, 'artifactId') === name));
}

/** The artifact IDs that these POMs or profiles put into their package. */
export function listEmbedded(sections: XmlElement[]): string[] {
  return sections
    .flatMap((section) => [...listPackageSettings(section), ...listExecutionSettings(section)])
    .flatMap((settings) => EMBEDDED.flatMap((path) => select(settings, path)))
    .flatMap((embedded) => textAt(embedded, 'artifactId') ?? []);
}

/** Whether another module's package embeds this module when nobody names a profile. */
function isEmbedded(modules: MavenModule[], { artifactId = '' }: MavenModule): boolean {
  const sections = modules.flatMap(({ pom, isBuilt }) => (pom && isBuilt ? listActiveSections(pom) : []));
  return listEmbedded(sections).includes(artifactId);
}

/** Whether a path is in such an embedded module. */
export function isEmbeddedAt(modules: MavenModule[], path: string): boolean {
  const module = moduleOf(modules, path);
  return module !== undefined && isEmbedded(modules, module);
}

/** Whether a source file reaches Cloud Service, as far as the POMs tell. */
export function isDeployed(modules: MavenModule[], path: string): boolean {
  const module = moduleOf(modules, path);
  if (!module) return true;
  const isOwnSource = /^(src|jcr_root)\//.test(posix.relative(module.folder, path));
  if (!module.isBuilt || (listSubmodules(module).length > 0 && !isOwnSource)) return false;
  const everywhere = modules.flatMap(({ pom }) => (pom ? [pom, ...select(pom, 'profiles/profile')] : []));
  return isEmbedded(modules, module) || !listEmbedded(everywhere).includes(module.artifactId ?? '');
}

/** The outermost packages, which Cloud Manager deploys. Adobe's archetype has one, named `all`. */
export function listContainers(modules: MavenModule[]): MavenModule[] {
  const containers = modules.filter((module) => {
    if (!module.pom || !module.isBuilt || isEmbedded(modules, module)) return false;
    const settings = listPackageSettings(module.pom);
    if (settings.some((each) => textAt(each, 'properties/cloudManagerTarget') === 'none')) return false;
    return listEmbedded([module.pom]).length > 0 || (settings.length > 0 && isNamedAll(module));
  });
  return containers.some(isNamedAll) ? containers.filter(isNamedAll) : containers;
}

function isNamedAll({ folder }: MavenModule): boolean {
  return posix.basename(folder) === 'all';
}
