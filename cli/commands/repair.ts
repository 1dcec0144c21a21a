import { Flags } from '@oclif/core';
import type { EmptySite } from '../../lib/operations/control/site-request';
import type { RunView } from '../../lib/operations/control/view';
import { commandLine } from '../command-line';
import { inputFlag, readExclusions } from '../list-files';
import { WORK_FLAGS, workOptions } from '../request-command';
import { OPTIONAL_RUN_ARGUMENT, SiteCommand } from '../site-command';

export default class Repair extends SiteCommand {
  static override description =
    'Nest twins again, give users back the names that they have lost, and validate. It undoes no known revocation.';
  static override examples = [
    '<%= config.bin %> <%= command.id %> --dry-run',
    '<%= config.bin %> <%= command.id %> --exclude ann',
  ];
  static override args = OPTIONAL_RUN_ARGUMENT;
  static override flags = {
    'dry-run': Flags.boolean({ description: 'say what would be repaired, and change nothing' }),
    exclude: Flags.string({ description: 'give this user or group nothing back', helpValue: 'ID', multiple: true }),
    'exclude-from': inputFlag('the same for the users and groups in this list'),
    'accept-gain': Flags.string({
      description: "nest this group's twin although that lets in holders of its name who never had the group",
      helpValue: 'GROUP',
      multiple: true,
    }),
    ...WORK_FLAGS,
  };

  async run(): Promise<RunView | EmptySite> {
    const parsed = await this.parse(Repair);
    const { args, flags } = parsed;
    const listed = await readExclusions(flags['exclude-from'], (line) => this.tell(line));
    const exclude = [...(listed ?? []), ...(flags.exclude ?? [])];
    const options = {
      dryRun: flags['dry-run'],
      exclude: exclude.length > 0 ? exclude : undefined,
      acceptGains: flags['accept-gain'],
      ...workOptions(flags),
    };
    return this.askSite('repair', args.run, options, (runId) => commandLine(['repair', runId], parsed));
  }
}
