import { posix } from 'node:path';
import { isWrittenBySetup } from '../../scan/config/login-module';
import { jcrPathOf, packageFolderOf } from '../config-place';
import type { SetupFile } from '../files';
import { nodeOf } from '../package-filter';
import type { Project } from '../project';
import { applyEdits, type EditedProject } from './apply-edits';
import { planDispatcher } from './dispatcher-edits';
import { planEmbedding } from './embedding';
import { coverInFilter } from './filter-edit';
import { keepPackagesInGit } from './ignore-edit';
import { leaveToUser, type ProjectEdit } from './project-edit';

export const NEEDS_FORCE = "Setup edits the project's own files only with --force.";
const ELSEWHERE = 'With --output, setup does not change the project.';

interface EditRequest {
  /** The project's folder, if there is a project. */
  source: string | undefined;
  /** The folder that setup writes to. */
  folder: string;
  version: string;
  /** The OSGi configuration that setup writes. */
  written: SetupFile[];
  cdnRule: SetupFile[];
  force?: boolean;
  dryRun?: boolean;
}

/** The project's POMs, package filters, dispatcher files and `.gitignore`, edited so that setup's files are deployed. */
export async function editProject(project: Project, request: EditRequest): Promise<EditedProject> {
  const { source, folder, version, written, cdnRule, force, dryRun } = request;
  if (source === undefined) return { files: [], manualEdits: [] };
  const groups = [
    coverConfiguration(project, written),
    planEmbedding(project, version),
    planDispatcher(project.files),
    [keepPackagesInGit()],
    cdnRule.map(leaveCdnRule),
  ];
  const withheld = source !== folder ? ELSEWHERE : force || dryRun ? undefined : NEEDS_FORCE;
  return applyEdits(source, groups, withheld);
}

/** Makes each package filter cover the OSGi configuration that setup writes into that package. */
function coverConfiguration(project: Project, written: SetupFile[]): ProjectEdit[] {
  // A repeat does not write these again, but their package may still lack the filter.
  const earlier = project.configs.filter((config) => config.component === 'protection' || isWrittenBySetup(config));
  const files = [...written, ...earlier.map(({ file }) => file)];
  const paths = [...new Set(files.map(({ path }) => path))].filter((path) => jcrPathOf(path));
  return [...new Set(paths.map((path) => posix.dirname(path)))].flatMap((folder) => {
    const root = jcrPathOf(folder) ?? '';
    const ours = paths.filter((path) => posix.dirname(path) === folder).map(nodeOf);
    // A filter for the whole folder would also deploy the other files in it, or delete those of another package.
    const isShared = project.files.some(({ path }) => jcrPathOf(path)?.startsWith(`${root}/`) && !paths.includes(path));
    const cover = (filterRoot: string, nodes: string[]) =>
      coverInFilter(project, packageFolderOf(folder), filterRoot, nodes);
    return isShared ? ours.flatMap((node) => cover(node, [node])) : cover(root, ours);
  });
}

function leaveCdnRule({ content }: SetupFile): ProjectEdit {
  const edit = {
    path: 'cdn.yaml',
    instruction: 'Add this rule, unless it is there.',
    snippet: String(content).trimEnd(),
  };
  return leaveToUser(edit, 'A config pipeline deploys this file, and the project does not say from which folder.');
}
