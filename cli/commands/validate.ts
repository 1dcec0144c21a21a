import { Flags } from '@oclif/core';
import type { EmptySite } from '../../lib/operations/control/site-request';
import type { RunView } from '../../lib/operations/control/view';
import { OPTIONAL_RUN_ARGUMENT, SiteCommand } from '../site-command';
import { PODS_FLAG } from '../request-command';

export default class Validate extends SiteCommand {
  static override description =
    'Check that nobody has lost or gained access through any run whose changes are in AEM. No user or group is changed.';
  static override args = OPTIONAL_RUN_ARGUMENT;
  static override flags = {
    accept: Flags.string({
      description: 'accept the current losses and gains of this user or group as intended',
      helpValue: 'ID',
      multiple: true,
    }),
    ...PODS_FLAG,
  };

  async run(): Promise<RunView | EmptySite> {
    const { args, flags } = await this.parse(Validate);
    return this.askSite('validate', args.run, { accept: flags.accept, pods: flags.pods });
  }
}
