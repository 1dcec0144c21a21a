import { setFlagsFromString } from 'node:v8';
import { Flags } from '@oclif/core';
import { checkExclusionCount } from '../../lib/operations/control/exclusion-limit';
import type { RunView } from '../../lib/operations/control/view';
import { commandLine } from '../command-line';
import { IDP_FLAG } from '../idp-flag';
import { inputFlag, readExclusions, readIds } from '../list-files';
import { OperatorCommand, shortfallOf } from '../operator-command';
import { WORK_FLAGS, workOptions } from '../request-command';

const several = (description: string, helpValue: string) => Flags.string({ description, helpValue, multiple: true });

export default class Plan extends OperatorCommand {
  static override description =
    "Check AEM's configuration, and work out every change and who is left alone. No user or group is changed.";
  static override examples = [
    '<%= config.bin %> <%= command.id %> --idp saml-idp',
    '<%= config.bin %> <%= command.id %> --idp saml-idp --limit 50',
    '<%= config.bin %> <%= command.id %> --idp saml-idp --users-from - < wave-1.txt',
  ];
  static override flags = {
    ...IDP_FLAG,
    group: several('migrate only this group and its stored members', 'ID'),
    'groups-from': inputFlag('migrate only the groups in this list'),
    'users-from': inputFlag('migrate only the users in this list'),
    exclude: several('do not migrate this user or group', 'ID'),
    'exclude-from': inputFlag('do not migrate the users and groups in this list'),
    limit: Flags.integer({
      description: 'migrate only this many users, as a first trial; a later run migrates the rest',
      min: 1,
    }),
    'include-administrators': Flags.boolean({ description: 'also migrate administrator groups and their members' }),
    'include-disabled': Flags.boolean({ description: 'also migrate disabled users' }),
    'include-external-members': Flags.boolean({
      description:
        "also migrate users who have stored memberships in the IdP's own groups; these become dynamic, and a rollback does not undo that",
    }),
    'accept-gain': several(
      "a group that users are allowed to gain, through autoMembership or because they already have its twin's name",
      'GROUP',
    ),
    'check-path': several('record who can read this path, and check after each step that this has not changed', 'PATH'),
    timestamps: Flags.option({
      description:
        "the users' sync timestamps: with 'ahead', the IdP does not update the users for ten years; with 'now', it can replace their dynamic memberships at the next login",
      options: ['ahead', 'now'] as const,
      default: 'ahead' as const,
    })(),
    ...WORK_FLAGS,
  };

  async run(): Promise<RunView> {
    const parsed = await this.parse(Plan);
    const { flags } = parsed;
    const { idp, limit, timestamps, group, exclude } = flags;
    // With memory to spare, V8 lets its heap quadruple between collections, and a long list makes much garbage.
    setFlagsFromString('--heap-growing-percent=25');
    const tell = (line: string): void => this.tell(line);
    const listed = {
      users: await readIds(flags['users-from'], 'user', tell),
      groups: await readIds(flags['groups-from'], 'group', tell),
      exclude: await readExclusions(flags['exclude-from'], tell),
    };
    checkExclusionCount((listed.exclude?.length ?? 0) + (exclude?.length ?? 0));
    return this.operate(async (operator) => {
      const { runId } = await operator.plan({
        idp,
        limit,
        timestamps,
        groups: listed.groups ? undefined : group,
        exclude,
        lists: {
          users: listed.users,
          groups: listed.groups && [...listed.groups, ...(group ?? [])],
          exclude: listed.exclude,
        },
        includeAdministrators: flags['include-administrators'],
        includeDisabled: flags['include-disabled'],
        includeExternalMembers: flags['include-external-members'],
        acceptGains: flags['accept-gain'],
        checkPaths: flags['check-path'],
        ...workOptions(flags),
      });
      const run = await this.follow(operator, runId);
      return this.conclude(run, shortfallOf(run, ['planned']), commandLine(['plan'], parsed));
    });
  }
}
