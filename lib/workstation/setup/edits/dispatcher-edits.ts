import { posix } from 'node:path';
import type { SourceFile } from '../../scan/source-files';
import { DISPATCHER_SECTIONS, type DispatcherSection } from '../edge';
import { isDispatcherFile, listFarms, readSection, split } from './farm';
import { appendLines } from './lines';
import { leaveToUser, type ProjectEdit } from './project-edit';

const ARCHETYPE_ROOT = 'dispatcher/src/conf.dispatcher.d';

/** The edits that let the endpoints through each enabled farm, uncached. */
export function planDispatcher(projectFiles: SourceFile[]): ProjectEdit[] {
  const files = projectFiles.filter(({ path }) => isDispatcherFile(path));
  const farms = listFarms(files);
  const edits = DISPATCHER_SECTIONS.flatMap((section) =>
    farms.length > 0 ? farms.flatMap((farm) => editFarm(files, farm, section)) : editWithoutFarm(files, section),
  );
  // Farms often include the same file.
  const keyOf = ({ path, snippet }: ProjectEdit) => `${path}\n${snippet}`;
  return [...new Map(edits.map((edit) => [keyOf(edit), edit])).values()];
}

function editFarm(files: SourceFile[], farm: SourceFile, section: DispatcherSection): ProjectEdit[] {
  const found = readSection(files, farm, section.names);
  const name = section.names.join(' ');
  // Without the section, the dispatcher filters nothing, caches nothing or passes on its usual headers.
  const missing = found ? listMissing(section, found.words) : [];
  if (missing.length === 0) return [];

  const file = files.find(({ path }) => path === found?.lastInclude);
  if (file && !posix.basename(file.path).startsWith('default_')) return [append(file.path, section, missing)];
  const edit = { ...append(farm.path, section, missing), instruction: `Add this at the end of the ${name} section.` };
  return [leaveToUser(edit, `The ${name} section does not end with an $include of one file that you may edit.`)];
}

/** Adobe's default farm includes files with fixed names. */
function editWithoutFarm(files: SourceFile[], section: DispatcherSection): ProjectEdit[] {
  const found = files.filter(({ path }) => path.endsWith(`conf.dispatcher.d/${section.path}`));
  if (found.length > 0) return found.map(({ path }) => append(path, section, section.lines));
  if (section.inDefaults) return [];
  const edit = append(`${ARCHETYPE_ROOT}/${section.path}`, section, section.lines);
  return [leaveToUser(edit, 'Setup found no such file in the project. It may be in another repository.')];
}

function append(path: string, section: DispatcherSection, lines: string[]): ProjectEdit {
  const apply = (text: string) => {
    const missing = listMissing({ ...section, lines }, split(text));
    return missing.length > 0 ? appendLines(text, [section.comment, ...missing]) : text;
  };
  return { path, instruction: 'Add this at the end.', snippet: [section.comment, ...lines].join('\n'), apply };
}

/** A rule is known by its name, so a rule that the customer has changed stays as it is. */
function listMissing({ lines, inDefaults }: DispatcherSection, words: string[]): string[] {
  if (inDefaults && words.some((word) => word === '"*"' || word.endsWith(`${inDefaults}"`))) return [];
  const present = new Set(words.map((word) => word.toLowerCase()));
  return lines.filter((line) => !present.has(split(line)[0]?.toLowerCase() ?? ''));
}
