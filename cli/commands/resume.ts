import { Flags } from '@oclif/core';
import type { RunView } from '../../lib/operations/control/view';
import { RequestCommand, RUN_ARGUMENT, WORK_FLAGS, workOptions } from '../request-command';

export default class Resume extends RequestCommand {
  static override description = 'Continue a paused, failed or stalled run from where it stopped.';
  static override args = RUN_ARGUMENT;
  static override flags = {
    ...WORK_FLAGS,
    'skip-wait': Flags.boolean({
      description: 'continue although the pods differ; docs/pods.md says when that is safe',
    }),
  };

  async run(): Promise<RunView> {
    const { args, flags } = await this.parse(Resume);
    return this.request('resume', args.run, ['planned', 'awaiting-cutover', 'completed', 'rolled-back'], {
      ...workOptions(flags),
      skipWait: flags['skip-wait'],
    });
  }
}
