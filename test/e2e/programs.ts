import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const AIO_VERSION = '11.0.2';
/** What Runtime's kind `nodejs:22` is. */
export const RUNTIME_NODE_VERSION = '22.6.0';

/** Runs a program to its end. It is not blocking, since the servers it talks to are in this process. */
export function exec(command: string, args: string[], options: { cwd: string; env?: NodeJS.ProcessEnv }) {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(command, args, { ...options, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
    child.stdin?.end();
  });
}

/** The output of a program that must succeed. */
export async function succeed(...call: Parameters<typeof exec>) {
  const { code, stdout, stderr } = await exec(...call);
  if (code !== 0) throw new Error(`${call[0]} ${call[1].join(' ')} ended with ${code}:\n${stdout}\n${stderr}`);
  return stdout;
}

/**
 * A folder in this user's cache, which `fill` makes if it is missing. It gets its name only when it is complete. The
 * workers of one Jest run wait for each other. If two runs make it at once, the first to finish wins.
 */
export async function cachedFolder(name: string, fill: (staging: string) => Promise<unknown>): Promise<string> {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'aem-identity');
  const folder = join(cache, name);
  if (existsSync(folder)) return folder;

  mkdirSync(cache, { recursive: true });
  const claim = join(process.env.AEM_IDENTITY_TEST_FOLDER!, `filling-${name}`);
  // This returns nothing if the folder is already there.
  while (!mkdirSync(claim, { recursive: true })) await sleep(200);
  const staging = mkdtempSync(`${folder}-`);
  try {
    if (existsSync(folder)) return folder;
    await fill(staging);
    renameSync(staging, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    for (const each of [staging, claim]) rmSync(each, { recursive: true, force: true });
  }
  return folder;
}

/** The real aio CLI. At 650 MB it is no dependency of ours, so it is installed once for this user. */
export async function installAio(): Promise<string> {
  const folder = await cachedFolder(`aio-cli-${AIO_VERSION}`, (staging) => {
    const flags = ['--prefix', staging, '--ignore-scripts', '--no-audit', '--no-fund'];
    return succeed('npm', ['install', ...flags, `@adobe/aio-cli@${AIO_VERSION}`], { cwd: staging });
  });
  return join(folder, 'node_modules/@adobe/aio-cli/bin/run');
}

/** The Node program of Adobe I/O Runtime's version, from npm, installed once for this user. */
export async function installRuntimeNode(): Promise<string> {
  const folder = await cachedFolder(`node-${RUNTIME_NODE_VERSION}`, (staging) => {
    const flags = ['--prefix', staging, '--ignore-scripts=false', '--no-audit', '--no-fund'];
    return succeed('npm', ['install', ...flags, `node@${RUNTIME_NODE_VERSION}`], { cwd: staging });
  });
  return join(folder, 'node_modules/node/bin/node');
}
