import { Flags } from '@oclif/core';
import type { RunView } from '../../lib/operations/control/view';
import { RequestCommand, RUN_ARGUMENT, WORK_FLAGS, workOptions } from '../request-command';

export default class Rollback extends RequestCommand {
  static override description =
    'Undo a run, from any point. Changes that other people have made since are kept and reported.';
  static override args = RUN_ARGUMENT;
  static override flags = {
    ...WORK_FLAGS,
    'restore-all': Flags.boolean({
      description:
        'also restore the memberships of users who have lost their names, unless those memberships were revoked',
    }),
  };

  async run(): Promise<RunView> {
    const { args, flags } = await this.parse(Rollback);
    return this.request('rollback', args.run, ['rolled-back'], {
      ...workOptions(flags),
      restoreAll: flags['restore-all'],
    });
  }
}
