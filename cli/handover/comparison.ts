import { setFlagsFromString } from 'node:v8';
import { Flags } from '@oclif/core';
import { Failure } from '../../lib/platform/failure';
import { readGroupMap, type GroupLink } from '../../lib/workstation/idp-export/read-group-map';
import { readIdpExport, type IdpExport } from '../../lib/workstation/idp-export/read-idp-export';
import { Notes } from '../../lib/workstation/lists/notes';
import { formatCount } from '../describe-run';
import { inputFlag } from '../list-files';

const dependsOn = ['idp-export'];

/** The flags with which `handover` and `rehearse` compare users with the IdP. */
export const EXPORT_FLAGS = {
  'idp-export': inputFlag(
    "an export of the IdP's memberships; only users who keep exactly their access are handed over",
  ),
  map: inputFlag("a table that links the IdP's own groups to local groups", dependsOn),
  accept: Flags.string({
    description: 'a user or group whose loss or gain at the next login is intended',
    helpValue: 'ID',
    multiple: true,
    dependsOn,
  }),
  'names-as-exported': Flags.boolean({
    description: 'declare that a login uses the group names exactly as in the export, and does not add ;idp',
    dependsOn,
  }),
};

/** What users are compared with. */
export interface Comparison {
  idpExport: IdpExport;
  map: GroupLink[];
  accept?: string[];
  /** The operator has declared that a login adds no suffix to the group names. */
  namesAsExported: boolean;
}

/** Reads the files that the flags name, and tells the operator how they were read. */
export async function readComparison(
  flags: { 'idp-export'?: string; map?: string; accept?: string[]; 'names-as-exported'?: boolean },
  tell: (line: string) => void,
): Promise<Comparison | undefined> {
  if (flags['idp-export'] === undefined) return undefined;
  // With memory to spare, V8 lets its heap quadruple between collections, and a long export makes much garbage.
  setFlagsFromString('--heap-growing-percent=25');
  const onMap = new Notes();
  const map = flags.map === undefined ? [] : await readGroupMap(flags.map, onMap);
  onMap.notes.forEach((note) => tell(`The map: ${note}`));
  const idpExport = await readIdpExport(flags['idp-export']);
  const { format, users, memberships, notes } = idpExport;
  tell(`Read the export as ${format}: ${formatCount(users)} user(s) and ${formatCount(memberships)} membership(s).`);
  notes.forEach((note) => tell(note));
  requireExported(map, idpExport);
  return { idpExport, map, accept: flags.accept, namesAsExported: flags['names-as-exported'] ?? false };
}

/** An export that has `gold;idp` shows the names as a login gives them, so `silver` beside it stays `silver`. */
export function areNamesAsExported({ idpExport, namesAsExported }: Comparison, idp: string): boolean {
  for (const [, groups] of namesAsExported ? [] : idpExport.entries()) {
    if (groups.some((group) => group.endsWith(`;${idp}`))) return true;
  }
  return namesAsExported;
}

/** If the export lacks a group of the map, nobody can tell which users its link would give access to. */
function requireExported(map: GroupLink[], idpExport: IdpExport): void {
  const missing = new Set(map.map(({ idpGroup }) => idpGroup));
  for (const [, groups] of idpExport.entries()) {
    if (missing.size === 0) return;
    groups.forEach((group) => missing.delete(group));
  }
  if (missing.size === 0) return;
  const cause = `The map names '${[...missing].slice(0, 5).join("', '")}', and the export has nobody in such a group`;
  throw new Failure(
    'usage',
    'unknown-idp-group',
    `${cause}; spell idpGroup exactly as the export does, or remove the row.`,
  );
}
