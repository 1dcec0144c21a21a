import { Flags } from '@oclif/core';
import type { RunView } from '../../lib/operations/control/view';
import { RequestCommand, RUN_ARGUMENT } from '../request-command';
import { describeNext } from '../next-step';

export default class Cancel extends RequestCommand {
  static override description =
    'End a run, so that another run can write. Its changes stay in AEM until you roll it back.';
  static override args = RUN_ARGUMENT;
  static override flags = {
    force: Flags.boolean({
      description: "end the run even if its AEM is gone, and free AEM's ledger even if the run's records are gone",
    }),
  };

  async run(): Promise<RunView | { runId: string; freed: boolean }> {
    const { args, flags } = await this.parse(Cancel);
    if (!flags.force) return this.request('cancel', args.run, ['cancelled', 'completed']);
    return this.operateOn(args.run, async (operator, runId) => {
      const answer: object = await operator.ask('cancel', runId, { force: true });
      if ('withoutAem' in answer) return this.conclude(await operator.status(runId), undefined);
      if (!('freed' in answer)) return this.conclude(await this.follow(operator, runId), undefined);
      this.print(
        `Run ${runId} no longer owns the ledger.`,
        ...describeNext(['runs', 'lists the runs that can now write']),
      );
      return { runId, freed: true };
    });
  }
}
