import { covers, isFilterFile, parseFilter, type FilterRoot } from '../vault/filter';
import { SyntaxProblem } from '../scan/config/osgi-formats';
import type { SourceFile } from '../scan/source-files';
import { jcrPathOf, packageFolderOf } from './config-place';
import { listPackageSettings } from './maven/deployment';
import { isInside, moduleOf, type MavenModule } from './maven/modules';
import { select, textAt, type XmlElement } from './maven/xml';

interface Sources {
  files: SourceFile[];
  modules: MavenModule[];
}

/** The filter of one content package. */
export interface PackageFilter {
  /** A `filter.xml`, or the POM if that has `<filters>`. */
  path: string;
  /** Absent if the file is malformed, or if the build fills in a root. */
  roots?: FilterRoot[];
}

/** The filter of the package in `folder`, unless it has none or several. */
export function findFilter({ files, modules }: Sources, folder: string): PackageFilter | undefined {
  const module = modules.find((each) => each.folder === folder);
  const inline = module?.pom && findInlineFilters(module.pom);
  if (inline) return withRoots(module.path, () => select(inline, 'filter').map(toRoot));

  const [file, ...others] = files.filter(
    ({ path }) => isFilterFile(path) && isInside(path, folder) && (!module || moduleOf(modules, path) === module),
  );
  return file && others.length === 0 ? withRoots(file.path, () => parseFilter(file.text)) : undefined;
}

export function findInlineFilters(pom: XmlElement): XmlElement | undefined {
  return listPackageSettings(pom)
    .flatMap((settings) => select(settings, 'filters'))
    .find(({ children }) => children.length > 0);
}

/** Whether the filter of a file's package is known to leave that file out. */
export function isFilteredOut(sources: Sources, path: string): boolean {
  const roots = jcrPathOf(path) && findFilter(sources, packageFolderOf(path))?.roots;
  return roots ? !covers(roots, nodeOf(path)) : false;
}

/** The node in AEM that a file of a package becomes. An XML file loses its extension. */
export function nodeOf(path: string): string {
  return jcrPathOf(path)?.replace(/(\/\.content)?\.xml$/, '') ?? '';
}

function withRoots(path: string, read: () => FilterRoot[]): PackageFilter {
  try {
    const roots = read();
    return { path, roots: roots.some(({ root }) => root.includes('${')) ? undefined : roots };
  } catch (error) {
    if (error instanceof SyntaxProblem) return { path };
    throw error;
  }
}

function toRoot(filter: XmlElement): FilterRoot {
  const rules = (['include', 'exclude'] as const).flatMap((kind) =>
    select(filter, `${kind}s/${kind}`).map(({ text }) => ({ kind, pattern: text, matchesProperties: false, line: 1 })),
  );
  return { root: textAt(filter, 'root')?.replace(/(?<=.)\/$/, '') ?? '/', mode: 'replace', rules, line: 1 };
}
