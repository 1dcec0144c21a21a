import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readComparison } from '../../cli/handover/comparison';
import { uploadExport } from '../../cli/handover/upload-export';
import type { RunView } from '../../lib/operations/control/view';
import { IDP, type Rig } from './rig';

/** An IdP's exports and logins. */
export function useIdp(rig: Rig) {
  function file(name: string, ...lines: string[]): string {
    const path = join(rig.home, name);
    mkdirSync(join(path, '..'), { recursive: true });
    writeFileSync(path, `${lines.join('\n')}\n`);
    return path;
  }
  const exportOf = (...rows: string[]) => file('export.csv', 'user,group', ...rows);
  const mapOf = (...rows: string[]) => file('map.csv', 'group,idpGroup', ...rows);

  /** As the command does, without its process. */
  async function handOver(run: RunView, rows: string[], { map, accept }: { map?: string[]; accept?: string[] } = {}) {
    const comparison = await readComparison(
      { 'idp-export': exportOf(...rows), map: map && mapOf(...map), accept },
      () => {},
    );
    return rig.ask('handover', run, { idpExport: await uploadExport(rig.operator, run.runId, comparison!), accept });
  }

  /** The pages that a login through the IdP can read, if it asserts these groups and the handler adds its suffix. */
  const logIn = async (id: string, ...groups: string[]) =>
    (
      await rig.sandbox.logInAndRead(
        id,
        groups.map((name) => `${name};${IDP}`),
      )
    ).readable
      .map((path) => path.split('/')[2])
      .join(' ');

  return { file, exportOf, mapOf, handOver, logIn };
}
