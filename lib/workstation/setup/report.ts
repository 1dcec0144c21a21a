import { printable } from '../../platform/text/printable';
import type { ManualEdit } from './edits/project-edit';
import { KIT } from './kit';
import type { SetupResult } from './result';

const IN_DRY_RUN = { created: 'to create', replaced: 'to change', unchanged: 'unchanged' };

/** The result as lines that are safe for a terminal. */
export function describeResult(result: SetupResult): string[] {
  const { folder, idpName, accounts, expires, files, manualEdits, notes, next, diff } = result;
  const listed = files.filter(({ path }) => !path.startsWith(`${KIT}/repository/`) || /\.(zip|jar)$/.test(path));
  const summary = [
    `IdP:      ${idpName}`,
    `Allowed:  ${accounts.join(', ')}`,
    `Expires:  ${expires}`,
    `Folder:   ${folder}`,
    '',
    ...listed.map(({ path, status }) => `  ${(diff === undefined ? status : IN_DRY_RUN[status]).padEnd(9)}  ${path}`),
    '',
    ...manualEdits.flatMap(describeManualEdit),
    ...notes.map((note) => `Note: ${note}`),
    `Next: ${next}`,
  ];
  return [...(diff ? diff.split('\n').map(printableInDiff) : []), ...summary.map(printable)];
}

function describeManualEdit({ path, reason, instruction, snippet }: ManualEdit): string[] {
  return [
    `Left to you: ${path}`,
    `  ${reason} ${instruction}`,
    ...snippet.split('\n').map((line) => `    ${line}`),
    '',
  ];
}

/** A diff applies only with its tabs and its CRLF line endings, and neither can harm a terminal. */
function printableInDiff(line: string): string {
  return line.replace(/[^\t\r]+|\r(?!$)/g, printable);
}
