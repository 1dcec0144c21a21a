import { Flags } from '@oclif/core';
import type { RunSummary } from '../../lib/operations/control/view';
import { RequestCommand, RUN_ARGUMENT } from '../request-command';
import { describeNext, nextStepFor } from '../next-step';

export default class Throttle extends RequestCommand {
  static override description = "Change a run's rate limit, also while the run is working.";
  static override args = RUN_ARGUMENT;
  static override flags = {
    'max-rate': Flags.integer({
      description: 'handle at most this many identities or memberships per second; 0 means no limit',
      min: 0,
      required: true,
    }),
  };

  async run(): Promise<RunSummary> {
    const { args, flags } = await this.parse(Throttle);
    const maxRate = flags['max-rate'];
    const run = await this.operateOn(args.run, (operator, runId) => operator.ask('throttle', runId, { maxRate }));
    this.print(
      `From its next batch, run ${run.runId} ${maxRate > 0 ? `does at most ${maxRate} a second` : 'has no rate limit'}.`,
      ...describeNext(nextStepFor(run)),
    );
    return { ...run, maxRate };
  }
}
