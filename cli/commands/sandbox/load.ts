import { Args } from '@oclif/core';
import { homeDirectory } from '../../../local/paths';
import { readDirectoryFile } from '../../../local/sandbox/directory-file';
import { attachSandbox } from '../../../local/sandbox/sandbox';
import { BaseCommand } from '../../base-command';
import { describeNext } from '../../next-step';

export default class SandboxLoad extends BaseCommand {
  static override summary = 'Create or change users and groups in the sandbox.';
  static override description = 'Creates what is missing, and sets each field in the file to exactly that value.';
  static override args = {
    file: Args.string({ description: 'A directory file, or a saved dump.', required: true, ignoreStdin: true }),
  };

  async run(): Promise<{ users: number; groups: number }> {
    const { args } = await this.parse(SandboxLoad);
    const directory = await readDirectoryFile(args.file);
    const sandbox = await attachSandbox(homeDirectory());
    await sandbox.load(directory);

    const counts = { users: directory.users?.length ?? 0, groups: directory.groups?.length ?? 0 };
    this.print(
      `Loaded ${args.file} (users: ${counts.users}, groups: ${counts.groups}).`,
      ...describeNext(['sandbox dump', 'shows what each user can read']),
    );
    return counts;
  }
}
