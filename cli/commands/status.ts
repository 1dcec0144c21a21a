import { Args } from '@oclif/core';
import type { RunView } from '../../lib/operations/control/view';
import { describeRun } from '../describe-run';
import { OperatorCommand } from '../operator-command';
import { RUN_HELP } from '../request-command';

export default class Status extends OperatorCommand {
  static override description = "Show a run's progress, why it is waiting or has stopped, and its findings.";
  static override args = { run: Args.string({ description: RUN_HELP, default: 'latest', ignoreStdin: true }) };

  async run(): Promise<RunView> {
    const { args } = await this.parse(Status);
    const run = await this.operateOn(args.run, (operator, runId) => operator.status(runId));
    const lines = describeRun(run);
    const reason = run.stop ?? run.validationFailure;
    if (reason) lines.splice(1, 0, reason.message);
    this.print(...lines);
    return run;
  }
}
