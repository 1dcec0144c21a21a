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
    "Check AEM's configuration, and work out every change and who is left alone. It changes no user or group.";
  static override examples = [
    '<%= config.bin %> <%= command.id %> --idp saml-idp',
    '<%= config.bin %> <%= command.id %> --idp saml-idp --limit 50',
    '<%= config.bin %> <%= command.id %> --idp saml-idp --users-from - < wave-1.txt',
  ];
  static override flags = {
    ...IDP_FLAG,
    group: several('only this group and its stored members', 'ID'),
    'groups-from': inputFlag('only the groups in this list'),
    'users-from': inputFlag('only the users in this list'),
    exclude: several('leave this user or group alone', 'ID'),
    'exclude-from': inputFlag('leave the users and groups in this list alone'),
    limit: Flags.integer({ description: 'only this many users, as a canary; a later run finishes the rest', min: 1 }),
    'include-administrators': Flags.boolean({ description: 'also migrate administrator groups and their members' }),
    'include-disabled': Flags.boolean({ description: 'also migrate disabled users' }),
    'include-external-members': Flags.boolean({
      description: "also migrate users who are stored in the IdP's own groups; a rollback keeps those names",
    }),
    'accept-gain': several(
      "a group that people may gain, through autoMembership or by holding its twin's name",
      'GROUP',
    ),
    'check-path': several('record who can read this path, and validate it after each step', 'PATH'),
    timestamps: Flags.option({
      description: "ahead keeps the IdP's sync away for ten years; now lets it replace names at the next login",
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
