import { expiryOf } from '../../lib/engine/run/expiry';
import type { RunView } from '../../lib/operations/control/view';
import { Failure } from '../../lib/platform/failure';
import { OperatorCommand } from '../operator-command';
import { RUN_ARGUMENT } from '../request-command';
import { describeNext } from '../next-step';

export default class Renew extends OperatorCommand {
  static override description =
    "Keep a run's records for another year. Rollback, validation and repair need them. AEM is not contacted.";
  static override args = RUN_ARGUMENT;

  async run(): Promise<RunView> {
    const { args } = await this.parse(Renew);
    return this.operateOn(args.run, async (operator, runId) => {
      const { askedAt } = await operator.ask('renew', runId);
      const run = await this.follow(operator, runId);
      const { expiresAt = '' } = run;
      if (!(Date.parse(expiresAt) >= expiryOf(Date.parse(askedAt)))) {
        throw new Failure(
          'failed',
          'not-renewed',
          "The renewal was interrupted; see the action's log, and ask for it again.",
        );
      }
      this.print(
        `The records of run ${run.runId} are kept until ${expiresAt.slice(0, 10)}.`,
        ...describeNext(['runs', 'warns of other runs that expire soon']),
      );
      return run;
    });
  }
}
