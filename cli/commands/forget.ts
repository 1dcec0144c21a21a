import { Flags } from '@oclif/core';
import { OperatorCommand } from '../operator-command';
import { RUN_ARGUMENT } from '../request-command';
import type { ForgetResult } from '../../lib/operations/control/forget';
import { describeNext } from '../next-step';

export default class Forget extends OperatorCommand {
  static override description =
    "Delete a run's records, including their personal data. The run can then no longer be rolled back, validated or repaired.";
  static override args = RUN_ARGUMENT;
  static override flags = {
    yes: Flags.boolean({ description: 'confirm that you need neither a rollback nor a report of this run' }),
  };

  async run(): Promise<ForgetResult> {
    const { args, flags } = await this.parse(Forget);
    const answer = await this.operateOn(args.run, (operator, runId) =>
      operator.control<ForgetResult>('forget', { runId, confirm: flags.yes }),
    );
    this.print(
      `Run ${answer.runId} is deleted, and can no longer be rolled back.`,
      ...describeNext(['runs', 'lists the runs that are left']),
    );
    if (answer.warning) this.tell(answer.warning);
    return answer;
  }
}
