import { dependencyXml, embeddedXml, GROUP, PACKAGES, REPOSITORY_ID, REPOSITORY_XML } from '../maven/artifacts';
import { listEmbedded, listExecutionSettings, listPackageSettings } from '../maven/deployment';
import { listActiveProfiles, listActiveSections, type MavenModule } from '../maven/modules';
import { select, textAt, type XmlElement } from '../maven/xml';
import { asSnippet } from '../maven/xml-lines';
import { appendToList, replaceText, requireXml } from './edit-xml';
import { UnsafeEdit, type ProjectEdit } from './project-edit';

export function addRepository(path: string): ProjectEdit {
  const apply = (text: string) => {
    const pom = requireXml(text);
    const repositories = listActiveSections(pom).flatMap((section) => select(section, 'repositories/repository'));
    const isThere = repositories.some((each) => textAt(each, 'id') === REPOSITORY_ID);
    return isThere ? text : appendToList(text, pom, 'repositories', REPOSITORY_XML);
  };
  return { path, instruction: 'Add this to <repositories>.', snippet: asSnippet(REPOSITORY_XML), apply };
}

/** Adds the dependencies, or brings them to this version. `lineage` is the module and its parents. */
export function addDependencies(
  path: string,
  artifacts: string[],
  version: string,
  lineage: MavenModule[],
): ProjectEdit {
  const add = (text: string, artifactId: string) => {
    const pom = requireXml(text);
    const [found] = findDependencies(listActiveSections(pom), 'dependencies', artifactId);
    if (!found) return appendToList(text, pom, 'dependencies', dependencyXml(artifactId, version));

    const [own] = select(found, 'version');
    if (own?.text && !own.text.includes('${')) return replaceText(text, own, version);
    if (findInheritedVersion(lineage, artifactId, own?.text) === version) return text;
    throw new UnsafeEdit(`The version of ${artifactId} is set in another place, and it is not ${version}.`);
  };
  return {
    path,
    instruction: 'Add this to <dependencies>, or correct the version.',
    snippet: asSnippet(artifacts.flatMap((artifactId) => dependencyXml(artifactId, version))),
    apply: (text) => artifacts.reduce(add, text),
  };
}

export function embedPackages(path: string, target: string): ProjectEdit {
  const embed = (text: string, artifactId: string) => {
    const pom = requireXml(text);
    if (listEmbedded(listActiveSections(pom)).includes(artifactId)) return text;
    const overriding = listActiveProfiles(pom).find((profile) => listEmbedded([profile]).length > 0);
    if (overriding) {
      throw new UnsafeEdit(
        `The profile "${textAt(overriding, 'id') ?? ''}" can replace the list of embedded packages.`,
      );
    }
    if (listExecutionSettings(pom).some((each) => select(each, 'embeddeds').length > 0)) {
      throw new UnsafeEdit('An <execution> of the plugin has its own list of embedded packages.');
    }
    const all = listPackageSettings(pom);
    const settings = all.find((each) => select(each, 'embeddeds').length > 0) ?? all[0];
    if (!settings) throw new UnsafeEdit('The POM has no configuration of filevault-package-maven-plugin.');
    return appendToList(text, settings, 'embeddeds', embeddedXml(artifactId, target));
  };
  return {
    path,
    instruction: 'Add this to the <embeddeds> of filevault-package-maven-plugin that Cloud Manager builds with.',
    snippet: asSnippet(PACKAGES.flatMap((artifactId) => embeddedXml(artifactId, target))),
    apply: (text) => PACKAGES.reduce(embed, text),
  };
}

function findDependencies(sections: XmlElement[], list: string, artifactId: string): XmlElement[] {
  return sections
    .flatMap((section) => select(section, `${list}/dependency`))
    .filter((each) => textAt(each, 'groupId') === GROUP && textAt(each, 'artifactId') === artifactId);
}

/** The version that comes from `<dependencyManagement>` or from a property. */
function findInheritedVersion(lineage: MavenModule[], artifactId: string, own: string | undefined) {
  const poms = lineage.flatMap(({ pom }) => pom ?? []);
  const [managed] = findDependencies(poms, 'dependencyManagement/dependencies', artifactId);
  const version = own ?? (managed && textAt(managed, 'version'));
  const property = /^\$\{(.+)\}$/.exec(version ?? '')?.[1];
  return property ? poms.map((pom) => textAt(pom, `properties/${property}`)).find(Boolean) : version;
}
