import { posix } from 'node:path';
import { runModesOf } from './config/osgi-config';
import type { SourceFile } from './source-files';

export function isPom(path: string): boolean {
  return posix.basename(path) === 'pom.xml';
}

/** The folders of the modules that a POM names, but whose own POM is not among `poms`. */
export function listMissingModules(poms: SourceFile[]): string[] {
  const present = new Set(poms.map(({ path }) => path));
  const modules = poms.flatMap(({ path, text }) =>
    elementsOf(text, 'module')
      .filter((name) => /^[\w./ -]+$/.test(name))
      .map((name) => posix.join(posix.dirname(path), name)),
  );
  return [...new Set(modules)].filter((module) => !present.has(module) && !present.has(posix.join(module, 'pom.xml')));
}

/** The folders of the content packages that are embedded only in `install.author` folders, each with a final slash. */
export function listAuthorPackages(poms: SourceFile[]): string[] {
  const embedded = poms.flatMap(({ text }) => elementsOf(text, 'embedded'));
  const isForAuthor = (element: string) => runModesOf(`${elementsOf(element, 'target')[0]}/`).includes('author');
  return poms.flatMap(({ path, text }) => {
    const [artifact] = elementsOf(text.replace(/<parent>[^]*?<\/parent>/, ''), 'artifactId');
    const uses = embedded.filter((element) => artifact && elementsOf(element, 'artifactId')[0] === artifact);
    return uses.length > 0 && uses.every(isForAuthor) ? `${posix.dirname(path)}/` : [];
  });
}

/** Whether a POM has a package filter of its own that reaches users or groups. */
export function hasHomeFilter({ text }: SourceFile): boolean {
  const roots = elementsOf(text, 'filter').flatMap((filter) => elementsOf(filter, 'root'));
  return roots.some((root) => /^\/home(\/|$)/.test(root));
}

/** The content of each element of this name. A POM may be a template that no XML parser accepts. */
function elementsOf(xml: string, name: string): string[] {
  const elements = xml.replace(/<!--[^]*?-->/g, '').matchAll(new RegExp(`<${name}>([^]*?)</${name}>`, 'g'));
  return [...elements].map(([, content = '']) => content.trim());
}
