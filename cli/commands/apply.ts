import { Flags } from '@oclif/core';
import type { RunView } from '../../lib/operations/control/view';
import { RequestCommand, RUN_ARGUMENT, WORK_FLAGS, workOptions } from '../request-command';

export default class Apply extends RequestCommand {
  static override description =
    'Do steps 1 and 2: create the twins, convert the users, and validate the result. Nothing is removed.';
  static override args = RUN_ARGUMENT;
  static override flags = {
    ...WORK_FLAGS,
    cutover: Flags.boolean({ description: 'also do step 3, the cut-over, without waiting for the cutover command' }),
  };

  async run(): Promise<RunView> {
    const { args, flags } = await this.parse(Apply);
    const options = { ...workOptions(flags), cutover: flags.cutover };
    return this.request('apply', args.run, ['awaiting-cutover', 'completed'], options);
  }
}
