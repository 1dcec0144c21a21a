import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../local/paths';
import { recordLogins } from '../local/sandbox/logins';
import { startSandbox, type Pod, type Sandbox } from '../local/sandbox/sandbox';
import { requireEndState, type EndState } from './judge';
import { startLatencyProxy, type LatencyProxy } from './latency-proxy';
import type { Scenario } from './scenarios';
import { withThrowawaySandbox } from '../local/sandbox/throwaway';

/** Generating a large directory takes longer than migrating it, so each is kept here. */
const KEPT_DIRECTORIES = join(packageRoot, '.bench');
/** A publish instance has long compiled Oak's code for writing. Making this directory first does that. */
const WARM_UP = { users: 5_000, groups: 50 };

export interface Arena {
  sandbox: Sandbox;
  proxy: LatencyProxy;
  /** Logs everyone in on every pod, and fails unless the repository is in this state. */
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
  const sandbox = await startSandbox({ home, pods: scenario.pods, prepare });
  const proxy = await startLatencyProxy(sandbox.info.aemUrl, scenario.latency);
  try {
    const before = await recordLogins(sandbox);
    const judge = async (state: EndState): Promise<void> => {
      console.error(`${name}: checking`);
      for (const { number: pod } of sandbox.pods) {
        requireEndState(state, scenario.users, before, await recordLogins(sandbox, { pod }));
      }
    };
    console.error(`${name}: running`);
    return await contend({ sandbox, proxy, judge });
  } finally {
    proxy.close();
    await sandbox.stop();
    await rm(home, { recursive: true, force: true });
  }
}

/** The file with the scenario's repository, which is generated if it is not there yet. */
async function keptDirectory({ users, groups, groupsPerUser, nesting, oneFolder }: Scenario): Promise<string> {
  const shape = { users, groups, groupsPerUser, nesting, oneFolder };
  const file = join(KEPT_DIRECTORIES, `${Object.values(shape).join('-')}.json`);
  if (existsSync(file)) return file;
  await mkdir(KEPT_DIRECTORIES, { recursive: true });
  await withThrowawaySandbox({}, async (sandbox) => {
    await sandbox.generate(shape);
    await sandbox.saveCopy(`${file}.part`);
  });
  await rename(`${file}.part`, file);
  return file;
}
