import { Flags } from '@oclif/core';
import type { RunPage } from '../../lib/operations/control/run-list';
import type { RunSummary } from '../../lib/operations/control/view';
import { expiryWarnings, formatCount } from '../describe-run';
import { describeRuns } from '../describe-runs';
import { describeNext, PLAN } from '../next-step';
import { OperatorCommand } from '../operator-command';

const SCREENFUL = 20;
const MAX_WARNINGS = 5;

export default class Runs extends OperatorCommand {
  static override description = 'List the runs, newest first, with the numbers of their done and planned changes.';
  static override flags = {
    limit: Flags.integer({ description: `list this many runs (default: ${SCREENFUL}, or all with --json)`, min: 1 }),
    all: Flags.boolean({ description: 'list every run', exclusive: ['limit'] }),
  };

  async run(): Promise<RunPage> {
    const { flags } = await this.parse(Runs);
    const limit = flags.limit ?? (flags.all || this.jsonEnabled() ? Infinity : SCREENFUL);
    return this.operate(async (operator) => {
      const page = await operator.pageRuns({ limit });
      const [newest] = page.runs;
      const older = Math.max(0, page.total - limit);
      if (!newest) {
        this.print('There are no runs yet.', ...describeNext(PLAN));
        return page;
      }
      this.print(
        ...describeRuns(page.runs),
        ...(older > 0 ? [`There are ${formatCount(older)} older run(s); --all lists them too.`] : []),
        ...describeNext([`status ${newest.runId}`, 'shows a run with its findings']),
      );
      this.warnOfExpiry([...page.runs, ...(older > 0 ? (await operator.pageRuns({ expiring: true })).runs : [])]);
      return page;
    });
  }

  /** The runs that expire first are the oldest, which the table may not show. */
  private warnOfExpiry(newestFirst: RunSummary[]): void {
    const warnings = [...new Set(newestFirst.flatMap(expiryWarnings))].reverse();
    warnings.slice(0, MAX_WARNINGS).forEach((warning) => this.tell(warning));
    const more = warnings.length - MAX_WARNINGS;
    if (more > 0) this.tell(`${formatCount(more)} more run(s) expire soon; with --json, \`expiresAt\` says when.`);
  }
}
