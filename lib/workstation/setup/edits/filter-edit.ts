import { posix } from 'node:path';
import { covers, isAtOrBelow, isFilterFile } from '../../vault/filter';
import { asSnippet, element, escapeXml } from '../maven/xml-lines';
import { findFilter, findInlineFilters } from '../package-filter';
import type { Project } from '../project';
import { appendChild, requireXml } from './edit-xml';
import { leaveToUser, type ProjectEdit } from './project-edit';

/** Adds `root` to the filter of the package in `folder`, unless that filter covers all the `nodes` already. */
export function coverInFilter(project: Project, folder: string, root: string, nodes: string[]): ProjectEdit[] {
  const filter = findFilter(project, folder);
  if (!filter)
    return [leaveToUser(addRoot(defaultFilterOf(folder), root), `Setup cannot tell which filter ${folder} uses.`)];

  const { path, roots } = filter;
  const edit = addRoot(path, root);
  if (!roots) return [leaveToUser(edit, 'The filter is malformed, or it has a root that the build fills in.')];
  const uncovered = nodes.filter((node) => !covers(roots, node));
  if (uncovered.length === 0) return [];
  const excluding = roots.find((each) => uncovered.some((node) => isAtOrBelow(node, each.root)));
  if (!excluding) return [edit];
  return [leaveToUser(edit, `The include and exclude rules of the root ${excluding.root} leave these files out.`)];
}

export function defaultFilterOf(folder: string): string {
  return posix.join(folder, 'src/main/content/META-INF/vault/filter.xml');
}

export function addRoot(path: string, root: string): ProjectEdit {
  const isInPom = !isFilterFile(path);
  const lines = isInPom ? element('filter', { root }) : [`<filter root="${escapeXml(root)}"/>`];
  const apply = (text: string) => {
    const document = requireXml(text);
    return appendChild(text, findInlineFilters(document) ?? document, lines);
  };
  const instruction = `Add this to ${isInPom ? '<filters>' : '<workspaceFilter>'}, unless another root covers it.`;
  return { path, instruction, snippet: asSnippet(lines), apply };
}
