import type { ExportPart, StoredExport } from '../../lib/engine/run/stored-export';
import type { PlanOutline } from '../../lib/operations/control/plan-pages';
import type { Operator } from '../operator';
import { areNamesAsExported, type Comparison } from './comparison';
import { ExportParts } from './export-parts';

/**
 * Uploads the export's entries for the run's users, and the members of the map's groups. No other part of the export
 * leaves this machine. `onUser` gets the migrated groups and the IdP's groups of each of the run's users.
 */
export async function uploadExport(
  operator: Operator,
  runId: string,
  comparison: Comparison,
  onUser?: (groups: string[], idpGroups: string[]) => void,
): Promise<StoredExport> {
  const { idpExport, map } = comparison;
  const upload = async (part: ExportPart): Promise<string> =>
    (await operator.pacedControl<{ part: string }>('upload-export', { runId, part })).part;
  const outline = await operator.control<PlanOutline>('plan-outline', { runId });

  const migrated = new Set<string>();
  for (let chunk = 0; onUser && chunk < outline.chunks.groups; chunk++) {
    for await (const { rows } of operator.planPages(runId, 'groups', chunk)) {
      for (const { id, exclusion } of rows) if (exclusion === undefined) migrated.add(id);
    }
  }

  const chunks: string[][] = [];
  for (let chunk = 0; chunk < outline.chunks.users; chunk++) {
    const parts = new ExportParts(upload);
    for await (const { rows } of operator.planPages(runId, 'users', chunk)) {
      for (const user of rows.filter(({ exclusion }) => exclusion === undefined)) {
        const groups = idpExport.groupsOf(user.id);
        if (groups)
          onUser?.(
            user.groups.filter((group) => migrated.has(group)),
            groups,
          );
        await (groups ? parts.addUser(user.id, groups) : addAbsent(parts, comparison, user.id));
      }
    }
    chunks.push(await parts.finish());
  }

  const linked = new Set(map.map(({ idpGroup }) => idpGroup));
  const members = new ExportParts(upload);
  for (const [user, groups] of linked.size > 0 ? idpExport.entries() : []) {
    const own = groups.filter((group) => linked.has(group));
    if (own.length > 0) await members.addUser(user, own);
  }
  const namesAsExported = areNamesAsExported(comparison, outline.spec.policy.idp);
  return {
    chunks,
    linkedMembers: await members.finish(),
    map,
    groupLimit: idpExport.groupLimit,
    acceptedUsers: comparison.accept?.filter((id) => idpExport.groupsOf(id)),
    namesAsExported,
  };
}

async function addAbsent(parts: ExportParts, { idpExport }: Comparison, id: string): Promise<void> {
  const otherId = idpExport.otherIdOf(id);
  if (idpExport.isDisabled(id)) await parts.addAbsent(id, 'idp-disabled-user', '');
  else if (otherId !== undefined) await parts.addAbsent(id, 'idp-other-id', otherId);
}
