import { realpathSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import iconv from 'iconv-lite';
import { detectEncoding } from '../../../platform/text/encoding';
import { readIfPresent, type SetupFile } from '../files';
import { UnsafeEdit, type ManualEdit, type ProjectEdit } from './project-edit';

export interface EditedProject {
  files: SetupFile[];
  manualEdits: ManualEdit[];
}

type Contents = Map<string, Buffer>;

/**
 * Makes the edits in memory. The edits of one group need each other, so a group is made wholly or left to the user.
 * With `withheld`, every group is left to the user for that reason.
 */
export async function applyEdits(folder: string, groups: ProjectEdit[][], withheld?: string): Promise<EditedProject> {
  let contents: Contents = new Map();
  const manualEdits: ManualEdit[] = [];
  for (const group of groups) {
    const draft = new Map(contents);
    const needed: { edit: ProjectEdit; problem?: string }[] = [];
    for (const edit of group) {
      try {
        if (await applyEdit(folder, edit, draft)) needed.push({ edit });
      } catch (error) {
        if (!(error instanceof UnsafeEdit)) throw error;
        needed.push({ edit, problem: error.message });
      }
    }
    const unsafe = needed.find(({ problem }) => problem)?.edit.path;
    const reason = unsafe ? `This edit works only together with the edit to ${unsafe}.` : withheld;
    if (reason === undefined) contents = draft;
    else manualEdits.push(...needed.map(({ edit, problem }) => describe(edit, problem ?? reason)));
  }
  return { files: [...contents].map(([path, content]) => ({ path, content })), manualEdits };
}

/** Returns whether the file changed. The file keeps its encoding and its byte-order mark. */
async function applyEdit(folder: string, { path, apply, mayCreate }: ProjectEdit, contents: Contents) {
  const saved = readIfPresent(join(folder, path));
  if (!saved && !mayCreate) throw new UnsafeEdit('The file does not exist.');
  const bytes = contents.get(path) ?? saved ?? Buffer.alloc(0);
  const encoding = await detectEncoding([bytes]);
  const whole = iconv.decode(bytes, encoding, { stripBOM: false });
  const mark = whole.startsWith('\ufeff') ? '\ufeff' : '';
  const edited = mark + apply(whole.slice(mark.length));
  if (edited === whole) return false;

  if (!iconv.encode(whole, encoding).equals(bytes)) {
    throw new UnsafeEdit(`The file has bytes that are not valid ${encoding}, and saving it would change them.`);
  }
  if (saved && leavesFolder(folder, path)) throw new UnsafeEdit('The file is a link to a file outside the project.');
  contents.set(path, iconv.encode(edited, encoding));
  return true;
}

function leavesFolder(folder: string, path: string): boolean {
  const real = relative(realpathSync(folder), realpathSync(join(folder, path)));
  return real.startsWith(`..${sep}`) || isAbsolute(real);
}

function describe({ path, instruction, snippet }: ProjectEdit, reason: string): ManualEdit {
  return { path, instruction, snippet, reason };
}
