import type { RunView } from '../../lib/operations/control/view';
import { RequestCommand, RUN_ARGUMENT, WORK_FLAGS, workOptions } from '../request-command';

export default class Cutover extends RequestCommand {
  static override description =
    'Do step 3: remove the stored memberships that dynamic memberships have replaced, and validate the result.';
  static override args = RUN_ARGUMENT;
  static override flags = WORK_FLAGS;

  async run(): Promise<RunView> {
    const { args, flags } = await this.parse(Cutover);
    return this.request('cutover', args.run, ['completed'], workOptions(flags));
  }
}
