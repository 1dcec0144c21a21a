import { Flags } from '@oclif/core';
import { isFailure } from '../../../lib/platform/failure';
import { homeDirectory } from '../../../local/paths';
import { PARTS } from '../../../local/sandbox/configuration';
import { readDirectoryFile } from '../../../local/sandbox/directory-file';
import { checkPodOptions, MAX_PODS } from '../../../local/sandbox/pods/options';
import { SYNC_MODES } from '../../../local/sandbox/pods/packages';
import {
  attachSandbox,
  type Pod,
  type Sandbox,
  type SandboxInfo,
  type SandboxOptions,
  startSandbox,
} from '../../../local/sandbox/sandbox';
import { BaseCommand } from '../../base-command';
import { describeNext } from '../../next-step';
import { shellQuoted } from '../../../lib/platform/text/shell';

const DEFAULT_GROUPS = 50;
const PROGRESS_INTERVAL_MS = 5000;

export default class SandboxUp extends BaseCommand {
  static override summary = 'Start a real Sling and Oak on this machine, where you can try a migration.';
  static override examples = [
    '<%= config.bin %> <%= command.id %> --users 2000 --groups 50',
    '<%= config.bin %> <%= command.id %> --directory members.json --without dynamic-groups',
    '<%= config.bin %> <%= command.id %> --users 200 --pods 2 --sync-delay 500',
  ];
  static override flags = {
    directory: Flags.string({
      summary: 'Load this directory file.',
      helpValue: 'FILE',
      exclusive: ['users', 'groups'],
    }),
    users: Flags.integer({ summary: 'Generate this many users.', helpValue: 'N', min: 0, max: 10_000_000 }),
    groups: Flags.integer({
      summary: `Spread the generated users over this many groups (default: ${DEFAULT_GROUPS}).`,
      helpValue: 'N',
      min: 0,
      max: 1_000_000,
      dependsOn: ['users'],
    }),
    without: Flags.option({ summary: 'Leave out a part of the configuration.', options: PARTS, multiple: true })(),
    provider: Flags.boolean({
      summary: 'Add an identity provider that logs users in through the login module.',
      default: false,
    }),
    pods: Flags.integer({
      summary: 'Start this many publish pods behind one address (default: 1).',
      helpValue: 'N',
      min: 1,
      max: MAX_PODS,
    }),
    sync: Flags.option({
      summary: "How a pod imports the other pods' users and groups (default: keep).",
      options: SYNC_MODES,
      dependsOn: ['pods'],
    })(),
    'sync-delay': Flags.integer({
      summary: 'Deliver each change to the other pods this much later (default: 0).',
      helpValue: 'MS',
      min: 0,
      dependsOn: ['pods'],
    }),
  };

  async run(): Promise<SandboxInfo> {
    const { flags } = await this.parse(SandboxUp);
    const { users, groups = DEFAULT_GROUPS, without = [], provider, pods, sync, 'sync-delay': syncDelayMs } = flags;
    const directory = flags.directory === undefined ? undefined : await readDirectoryFile(flags.directory);

    const fill = async (pod: Pod) => {
      if (directory) await pod.load(directory);
      if (users !== undefined) await this.generate(pod, users, groups);
    };
    const prepare = directory || users !== undefined ? fill : undefined;
    const sandbox = await this.start({ without, provider, pods, sync, syncDelayMs, prepare });

    const { aemUrl, idpName, env } = sandbox.info;
    const podCount = sandbox.pods.length > 1 ? `${sandbox.pods.length} pods and ` : '';
    this.tell(`The sandbox is up at ${aemUrl}, with ${podCount}the IdP ${idpName}. End it with \`sandbox down\`.`);
    this.print(...Object.entries(env).map(([name, value]) => `export ${name}=${shellQuoted(value)}`));
    // On stderr, so that a shell can evaluate stdout.
    const next = describeNext([`doctor --idp ${idpName}`, 'checks the sandbox once these variables are set']);
    next.forEach((line) => this.tell(line));
    return sandbox.info;
  }

  /** A running sandbox is reused if it has the same configuration and no content was asked for. */
  private async start(options: Omit<SandboxOptions, 'home'>): Promise<Sandbox> {
    const { without = [], provider, prepare } = options;
    const home = homeDirectory();
    try {
      return await startSandbox({ ...options, home, detached: true, onProgress: (line) => this.tell(line) });
    } catch (error) {
      if (prepare || !isFailure(error, 'sandbox-already-up')) throw error;
      const running = await attachSandbox(home);
      if (PARTS.some((part) => running.info.without.includes(part) !== without.includes(part))) throw error;
      if (running.info.provider !== provider) throw error;
      const { pods = 1, sync, syncDelayMs } = checkPodOptions(options);
      if (running.info.pods !== pods || running.info.sync !== sync || running.info.syncDelayMs !== syncDelayMs)
        throw error;
      return running;
    }
  }

  private async generate(pod: Pod, users: number, groups: number): Promise<void> {
    let lastTold = Date.now();
    await pod.generate({
      users,
      groups,
      onProgress: ({ what, done, total }) => {
        if (Date.now() - lastTold < PROGRESS_INTERVAL_MS) return;
        lastTold = Date.now();
        this.tell(`Generated ${done.toLocaleString('en')} of ${total.toLocaleString('en')} ${what}`);
      },
    });
  }
}
