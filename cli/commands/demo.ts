import { basename, resolve } from 'node:path';
import { Flags } from '@oclif/core';
import type { RunView } from '../../lib/operations/control/view';
import { Failure } from '../../lib/platform/failure';
import { AWKWARD } from '../../local/demo-directory';
import { changedLogins, recordLogins, type Logins } from '../../local/sandbox/logins';
import type { Sandbox } from '../../local/sandbox/sandbox';
import { describeRun, formatCount } from '../describe-run';
import type { Operator } from '../operator';
import { OperatorCommand, shortfallOf } from '../operator-command';
import { writeReport } from '../write-report';
import { readIdpExport } from '../../lib/workstation/idp-export/read-idp-export';
import { inventIdp } from '../../local/demo-idp';
import type { Pod } from '../../local/sandbox/pod';
import { MAX_PODS } from '../../local/sandbox/pods/options';
import { withThrowawaySandbox } from '../../local/sandbox/throwaway';
import { uploadExport } from '../handover/upload-export';
import { describeNext } from '../next-step';

const GROUPS = 12;

interface DemoResult extends RunView {
  logins: { compared: number; throughIdp: number; changed: string[] };
  report: string;
}

export default class Demo extends OperatorCommand {
  static override description =
    'Migrate invented users in a throwaway Oak repository, hand them over to an IdP, and compare their logins before and after.';
  static override flags = {
    users: Flags.integer({ description: 'how many ordinary users to invent', default: 2_000, min: 1, max: 100_000 }),
    pods: Flags.integer({ description: 'how many publish pods to start', default: 1, min: 1, max: MAX_PODS }),
    output: Flags.string({
      description: 'where to write the report',
      default: 'aem-identity-demo.html',
      helpValue: 'FILE',
    }),
  };

  async run(): Promise<DemoResult> {
    const { flags } = await this.parse(Demo);
    const prepare = async (pod: Pod): Promise<void> => {
      this.tell(`Inventing ${formatCount(flags.users)} users, and a few special cases…`);
      await pod.generate({ users: flags.users, groups: GROUPS });
      await pod.load(AWKWARD);
    };
    this.tell('Starting Apache Sling and Oak on loopback…');
    return withThrowawaySandbox({ pods: flags.pods, prepare, onProgress: (line) => this.tell(line) }, (sandbox) =>
      // Only the sandbox's variables are passed, so the demo cannot reach the user's own AEM or workspace.
      this.operate((operator) => this.migrate(operator, sandbox, resolve(flags.output)), {
        variables: sandbox.info.env,
      }),
    );
  }

  private async migrate(operator: Operator, sandbox: Sandbox, report: string): Promise<DemoResult> {
    const { idpName: idp } = sandbox.info;
    this.tell('Logging in as every user…');
    const before = await recordLogins(sandbox);
    const atIdp = await inventIdp(sandbox);

    this.print('', `$ aem-identity plan --idp ${idp}`);
    const { runId } = await operator.plan({ idp });
    await this.reach(operator, runId, 'planned');
    this.print('', `$ aem-identity apply ${runId}`);
    await operator.ask('apply', runId);
    await this.reach(operator, runId, 'awaiting-cutover');
    this.print('', `$ aem-identity cutover ${runId}`);
    await operator.ask('cutover', runId);
    await this.reach(operator, runId, 'completed');
    const { after, changed: afterCutover } = await this.compareLogins(sandbox, before);

    this.print('', `$ aem-identity handover ${runId} --idp-export ${basename(atIdp.file)}`);
    const comparison = { idpExport: await readIdpExport(atIdp.file), map: [], namesAsExported: false };
    await operator.ask('handover', runId, { idpExport: await uploadExport(operator, runId, comparison) });
    const run = await this.reach(operator, runId, 'completed');
    this.tell('Logging in through the IdP…');
    for (const id of atIdp.visitors) {
      await sandbox.logIn(
        id,
        (comparison.idpExport.groupsOf(id) ?? []).map((group) => `${group};${idp}`),
      );
    }
    const changed = [...new Set([...afterCutover, ...(await this.compareLogins(sandbox, before)).changed])];

    await writeReport(operator, runId, 'html', report);
    const row = (label: string, ...cells: (string | number)[]): string =>
      label.padEnd(22) +
      cells.map((cell) => (typeof cell === 'number' ? formatCount(cell) : cell).padStart(9)).join('');
    const where = sandbox.pods.length > 1 ? ` on each of ${sandbox.pods.length} pods` : '';
    this.print(
      '',
      row('', 'before', 'after'),
      row('external users', before.externalUsers, after.externalUsers),
      row('stored memberships', before.storedMemberships, after.storedMemberships),
      '',
      `Real logins of ${formatCount(before.access.size)} users${where}, before and after: ${changed.length} with other principals or pages.`,
      `That includes the time after ${atIdp.visitors.length} of them had logged in through the IdP.`,
      changed.length === 0
        ? 'Nobody lost access, and nobody gained any.'
        : `Changed: ${changed.slice(0, 20).join(', ')}`,
      `The report is in ${report}`,
      ...describeNext(['scan DIR', 'finds the code in your own AEM project that must change first']),
    );
    if (changed.length > 0) process.exitCode = 1;
    return { ...run, logins: { compared: before.access.size, throughIdp: atIdp.visitors.length, changed }, report };
  }

  private async compareLogins(sandbox: Sandbox, before: Logins): Promise<{ after: Logins; changed: string[] }> {
    this.tell('Logging in as every user again…');
    await sandbox.sync.settled();
    const onPods = await Promise.all(sandbox.pods.map(({ number }) => recordLogins(sandbox, { pod: number })));
    return { after: onPods[0] ?? before, changed: onPods.flatMap((after) => changedLogins(before, after)) };
  }

  private async reach(operator: Operator, runId: string, status: RunView['status']): Promise<RunView> {
    const run = await this.follow(operator, runId);
    const shortfall = shortfallOf(run, [status]);
    if (shortfall) throw Failure.from(shortfall);
    this.print(...describeRun(run, { plannedFindings: status === 'planned', hints: false }));
    return run;
  }
}
