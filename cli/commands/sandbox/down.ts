import { homeDirectory } from '../../../local/paths';
import { stopSandbox } from '../../../local/sandbox/sandbox';
import { BaseCommand } from '../../base-command';
import { describeNext } from '../../next-step';

export default class SandboxDown extends BaseCommand {
  static override summary = 'End the sandbox and delete its repository.';

  async run(): Promise<{ stopped: boolean }> {
    await this.parse(SandboxDown);
    const stopped = await stopSandbox(homeDirectory());
    this.print(
      stopped ? 'The sandbox is down.' : 'No sandbox was up.',
      ...describeNext(['sandbox up', 'starts a new one']),
    );
    return { stopped };
  }
}
