import type { ManualEdit } from './edits/project-edit';
import type { WrittenFile } from './files';

export interface SetupResult {
  folder: string;
  idpName: string;
  accounts: string[];
  expires: string;
  files: WrittenFile[];
  /** The changes to the project that are left to the user. */
  manualEdits: ManualEdit[];
  notes: string[];
  /** What to do now, in sentences. */
  next: string;
  /** Only in a dry run, where `files` says what would happen. */
  diff?: string;
}
