import { posix } from 'node:path';
import { GROUP, installFolderOf, PACKAGES, SERVICE_BUNDLE, vendorRootOf } from '../maven/artifacts';
import { listContainers } from '../maven/deployment';
import { listLineage, moduleOf, type MavenModule } from '../maven/modules';
import { descendants, textAt } from '../maven/xml';
import type { Project } from '../project';
import { addRoot, coverInFilter, defaultFilterOf } from './filter-edit';
import { addDependencies, addRepository, embedPackages } from './pom-edits';
import { leaveToUser, type ProjectEdit } from './project-edit';

/** The edits that put both packages into the project's container package, and the service on the class path. */
export function planEmbedding(project: Project, version: string): ProjectEdit[] {
  const { modules } = project;
  const [container, ...rivals] = listContainers(modules);
  if (!container || rivals.length > 0) return leaveEmbedding(project, version);

  const dependents = [
    { module: container, artifacts: PACKAGES },
    ...listServiceUsers(project).map((module) => ({ module, artifacts: [SERVICE_BUNDLE] })),
  ].map((each) => ({ ...each, lineage: listLineage(modules, each.module) }));
  // A module sees only the repositories of its own parents.
  const parents = new Set(dependents.flatMap(({ lineage }) => lineage.at(-1)?.path ?? []));
  const { root, target } = chooseTarget(container, project.app);
  return [
    ...[...parents].map(addRepository),
    ...dependents.map(({ module, artifacts, lineage }) => addDependencies(module.path, artifacts, version, lineage)),
    embedPackages(container.path, target),
    ...coverInFilter(project, container.folder, root, [`${target}/${PACKAGES[0]}-${version}.zip`]),
  ];
}

/** The modules that use the Java service, or that have it as a dependency already. */
function listServiceUsers({ modules, files }: Project): MavenModule[] {
  const users = files
    .filter(({ path, text }) => path.endsWith('.java') && text.includes(`${GROUP}.service.`))
    .map(({ path }) => moduleOf(modules, path));
  const hasDependency = ({ pom }: MavenModule) =>
    pom?.children.some(
      (list) =>
        list.name === 'dependencies' && list.children.some((each) => textAt(each, 'artifactId') === SERVICE_BUNDLE),
    );
  return modules.filter((module) => users.includes(module) || hasDependency(module));
}

/** Where our packages are embedded already, else beside the project's other vendor packages. */
function chooseTarget({ pom }: MavenModule, app: string): { root: string; target: string } {
  const embedded = pom ? descendants(pom, 'embedded') : [];
  const ours = embedded.find((each) => PACKAGES.includes(textAt(each, 'artifactId') ?? ''));
  const earlier = ours && textAt(ours, 'target')?.replace(/\/$/, '');
  if (earlier) return { root: earlier, target: earlier };
  const roots = embedded.map(
    (each) => /^\/apps\/[\w.-]+-vendor-packages(?=\/)/.exec(textAt(each, 'target') ?? '')?.[0],
  );
  const root = roots.find(Boolean) ?? vendorRootOf(app);
  return { root, target: installFolderOf(root) };
}

function leaveEmbedding({ modules, app }: Project, version: string): ProjectEdit[] {
  const isDone = (artifactId: string) =>
    modules.some(
      ({ pom }) => pom && descendants(pom, 'embedded').some((each) => textAt(each, 'artifactId') === artifactId),
    );
  if (PACKAGES.every(isDone)) return [];

  const candidates = listContainers(modules).map(({ path }) => path);
  const broken = modules.find(({ pom }) => !pom);
  const reason =
    candidates.length > 0
      ? `Setup cannot tell which of ${candidates.join(' and ')} should embed the packages.`
      : `Setup found no Maven module that embeds the project's packages${broken ? `, and ${broken.path} is not well-formed XML` : ''}.`;
  const [path = 'all/pom.xml'] = candidates;
  const root = vendorRootOf(app);
  return [
    addRepository('pom.xml'),
    addDependencies(path, PACKAGES, version, []),
    embedPackages(path, installFolderOf(root)),
    addRoot(defaultFilterOf(posix.dirname(path)), root),
  ].map((edit) => leaveToUser(edit, reason));
}
