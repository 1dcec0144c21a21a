import type { Blobs } from '../plan/blobs';

/** Why the IdP would not log a user in under their ID in AEM. */
export const ABSENCES = ['idp-other-id', 'idp-disabled-user'] as const;

/** Some users of an IdP's export. A part contains only IDs and group names. */
export interface ExportPart {
  /** The IdP's names of the groups. The numbers below are positions in this list. */
  groups: string[];
  users: [id: string, groups: number[]][];
  /** A user who is in neither list is unknown to the IdP. */
  absent: [id: string, cause: (typeof ABSENCES)[number], otherId: string][];
}

/** An export as a hand-over keeps it. */
export interface StoredExport {
  /** For each chunk of the plan's users, the blobs with those users' parts of the export. */
  chunks: string[][];
  /** The blobs with everyone whom the IdP has in a group of the map, whether or not AEM knows them. */
  linkedMembers: string[];
  map: { group: string; idpGroup: string }[];
  /** The accepted IDs that are users of the export. AEM need not know these. */
  acceptedUsers?: string[];
  /** With more groups than this, the IdP leaves out the claim. */
  groupLimit?: number;
  /** Whether a login gives the group names exactly as they are exported. Otherwise it adds `;idp`. */
  namesAsExported: boolean;
}

/** The name that a login gives for a group of the export. */
export function nameAtLogin(idpGroup: string, idp: string, namesAsExported: boolean): string {
  return namesAsExported || idpGroup.endsWith(`;${idp}`) ? idpGroup : `${idpGroup};${idp}`;
}

export interface Assertions {
  groups: Map<string, string[]>;
  absent: Map<string, { code: string; detail?: string }>;
}

export async function readAssertions(records: Blobs, blobs: string[] = []): Promise<Assertions> {
  const assertions: Assertions = { groups: new Map(), absent: new Map() };
  for (const blob of blobs) {
    const { groups, users, absent } = await records.blob<ExportPart>(blob);
    for (const [id, numbers] of users)
      assertions.groups.set(
        id,
        numbers.flatMap((number) => groups[number] ?? []),
      );
    for (const [id, code, otherId] of absent) assertions.absent.set(id, { code, detail: otherId || undefined });
  }
  return assertions;
}
