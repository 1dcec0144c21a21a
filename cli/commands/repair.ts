import { Flags } from '@oclif/core';
import type { EmptySite } from '../../lib/operations/control/site-request';
import type { RunView } from '../../lib/operations/control/view';
import { commandLine } from '../command-line';
import { inputFlag, readExclusions } from '../list-files';
import { WORK_FLAGS, workOptions } from '../request-command';
import { OPTIONAL_RUN_ARGUMENT, SiteCommand } from '../site-command';

export default class Repair extends SiteCommand {
  static override description =
    'Nest unlinked twins in their groups again, restore lost dynamic memberships, and validate. No known revocation is undone.';
  static override examples = [
    '<%= config.bin %> <%= command.id %> --dry-run',
    '<%= config.bin %> <%= command.id %> --exclude ann',
  ];
  static override args = OPTIONAL_RUN_ARGUMENT;
  static override flags = {
    'dry-run': Flags.boolean({ description: 'show what would be repaired, and change nothing' }),
    exclude: Flags.string({ description: 'do not repair this user or group', helpValue: 'ID', multiple: true }),
    'exclude-from': inputFlag('do not repair the users and groups in this list'),
    'accept-gain': Flags.string({
      description: "nest this group's twin, even if that gives the group to users who never had it",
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
