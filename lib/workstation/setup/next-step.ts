import { join } from 'node:path';
import { isPlaceholder } from '../scan/config/osgi-config';
import { NEEDS_FORCE } from './edits/edit-project';
import { README } from './kit';
import type { SetupResult } from './result';
import { shellWord } from '../../platform/text/shell';

/** What the operator should do now. `source` is the project's folder, if there is a project. */
export function describeNextStep(result: Omit<SetupResult, 'next'>, source: string | undefined): string {
  const { folder, idpName, files, manualEdits, diff } = result;
  if (diff !== undefined && files.some(({ status }) => status !== 'unchanged')) {
    return 'Nothing was written. To make these changes, run the same command with --force and without --dry-run.';
  }
  if (source === undefined) return `Follow ${join(folder, README.path)} to copy these files into your AEM project.`;
  if (source !== folder) return 'To write into the project, run the same command with --force and without --output.';
  if (manualEdits.some(({ reason }) => reason === NEEDS_FORCE)) {
    return 'The project is not ready to deploy. Run the same command with --force, or with --dry-run to see the edits first.';
  }
  const first = manualEdits.length > 0 ? 'Make the edits that are left to you, and run' : 'Run';
  const idp = isPlaceholder(idpName) ? 'NAME' : shellWord(idpName);
  return `${first} \`npx aem-identity scan ${shellWord(folder)}\`. Then commit, deploy, and run \`npx aem-identity doctor --idp ${idp}\`.`;
}
