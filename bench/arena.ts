import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageRoot } from '../local/paths';
import { recordLogins, type Logins } from '../local/sandbox/logins';
import { startSandbox, type Pod, type Sandbox } from '../local/sandbox/sandbox';
import { requireEndState, type EndState } from './judge';
import { startLatencyProxy, type LatencyProxy } from './latency-proxy';
import type { Scenario } from './scenarios';
import { withThrowawaySandbox } from '../local/sandbox/throwaway';

/** Generating a large directory takes longer than migrating it, so each is kept here. */
const KEPT_DIRECTORIES = join(packageRoot, '.bench');
/** A publish instance has long compiled Oak's code for writing. Making this directory first does that. */
const WARM_UP = { users: 5_000, groups: 50 };

/** A login takes about as long as the migration of a user, and the check is made three times. */
const MOST_LOGINS = 20_000;
/** After the preparation, Java's compiler keeps a core busy for some seconds. That is no contender's work. */
const SETTLING_MS = 5_000;

export interface Arena {
  sandbox: Sandbox;
  proxy: LatencyProxy;
  /** Logs the users in on every pod, and fails unless the repository is in this state. */
  judge(state: EndState): Promise<void>;
}

/** Gives a contender a fresh sandbox, warmed and filled like every other contender's. */
export async function inArena<T>(name: string, scenario: Scenario, contend: (arena: Arena) => Promise<T>): Promise<T> {
  console.error(`${name}: preparing ${scenario.users} users`);
  const home = await mkdtemp(join(tmpdir(), 'aem-identity-bench-'));
  const kept = await keptDirectory(scenario);
  const prepare = async (pod: Pod): Promise<void> => {
    await pod.generate(WARM_UP);
    await pod.loadCopy(kept);
  };
  const sandbox = await startSandbox({ home, fullSize: true, pods: scenario.pods, prepare });
  const proxy = await startLatencyProxy(sandbox.info.aemUrl, scenario.latency);
  try {
    const loginEvery = Math.ceil(scenario.users / MOST_LOGINS);
    const before = new Map<number, Logins>();
    for (const { number: pod } of sandbox.pods) before.set(pod, await recordLogins(sandbox, { pod, loginEvery }));
    const judge = async (state: EndState): Promise<void> => {
      console.error(`${name}: checking`);
      for (const [pod, logins] of before) {
        requireEndState(state, scenario.users, logins, await recordLogins(sandbox, { pod, loginEvery }));
      }
    };
    await sleep(SETTLING_MS);
    console.error(`${name}: running`);
    return await contend({ sandbox, proxy, judge });
  } finally {
    proxy.close();
    await sandbox.stop();
    await rm(home, { recursive: true, force: true });
  }
}

/** The file with the scenario's repository, which is generated if it is not there yet. */
async function keptDirectory({ users, groups, groupsPerUser, nesting, oneFolder, pods }: Scenario): Promise<string> {
  const shape = { users, groups, groupsPerUser, nesting, oneFolder };
  // Only the repository of several pods has the service user that synchronizes them.
  const file = join(KEPT_DIRECTORIES, `${Object.values(shape).join('-')}${pods > 1 ? '-pods' : ''}.json`);
  if (existsSync(file)) return file;
  await mkdir(KEPT_DIRECTORIES, { recursive: true });
  const prepare = async (pod: Pod): Promise<void> => {
    await pod.generate(shape);
    await pod.saveCopy(`${file}.part`);
  };
  await withThrowawaySandbox({ fullSize: true, pods, prepare }, () => rename(`${file}.part`, file));
  return file;
}
