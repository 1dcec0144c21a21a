import type { RunView } from '../../lib/operations/control/view';
import { RequestCommand, RUN_ARGUMENT } from '../request-command';

export default class Pause extends RequestCommand {
  static override description = 'Stop a run after its current batch. The resume command continues the run.';
  static override args = RUN_ARGUMENT;

  async run(): Promise<RunView> {
    const { args } = await this.parse(Pause);
    return this.request('pause', args.run, [
      'paused',
      'planned',
      'awaiting-cutover',
      'completed',
      'rolled-back',
      'cancelled',
    ]);
  }
}
