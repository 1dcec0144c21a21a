import { Args, Flags } from '@oclif/core';
import { homeDirectory } from '../../../local/paths';
import { attachSandbox, type Login } from '../../../local/sandbox/sandbox';
import { BaseCommand } from '../../base-command';
import { describeNext } from '../../next-step';

export default class SandboxLogin extends BaseCommand {
  static override summary = "Log a user in to the sandbox through the IdP, and print the login's access.";
  static override description =
    "Oak's external login module syncs the user as if hours had passed. The IdP sends exactly the groups that you give.";
  static override examples = ["<%= config.bin %> <%= command.id %> ann --group 'gold;saml-idp'"];
  static override args = {
    user: Args.string({ description: 'The user ID that the IdP sends.', required: true, ignoreStdin: true }),
  };
  static override flags = {
    group: Flags.string({
      summary: 'A group that the IdP sends, spelled as given.',
      helpValue: 'NAME',
      multiple: true,
      multipleNonGreedy: true,
    }),
    pod: Flags.integer({ summary: 'Log in on this pod.', helpValue: 'K', min: 1, default: 1 }),
  };

  async run(): Promise<Login> {
    const { args, flags } = await this.parse(SandboxLogin);
    const sandbox = await attachSandbox(homeDirectory());
    const login = await sandbox.pod(flags.pod).logInAndRead(args.user, flags.group ?? []);
    this.print(
      `Principals: ${login.principals.join(', ')}`,
      `Can read: ${login.readable.join(', ') || 'nothing'}`,
      ...describeNext(['sandbox dump', 'shows what the login has changed']),
    );
    return login;
  }
}
