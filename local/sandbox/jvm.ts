import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, copyFileSync, existsSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { basename, delimiter } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { FILE_VAULT, FOUNDATION, FRAMEWORK, JAAS, PLATFORM } from './bundles';
import type { SandboxFolder, SandboxState } from './folder';
import { findBuiltJar, findJava, resolveLibraries } from './toolchain';

const JVM_OPTIONS = [
  '-XX:+UseParallelGC',
  // Oak reads its caches in random order. With a large directory, huge pages save a third of that time.
  ...(process.platform === 'linux' ? ['-XX:+UseTransparentHugePages'] : []),
  '-XX:+ExitOnOutOfMemoryError',
  '-XX:-UsePerfData',
  '--add-opens=java.base/java.lang=ALL-UNNAMED',
  '-Dfile.encoding=UTF-8',
  '-Dstdout.encoding=UTF-8',
  '-Djava.net.preferIPv4Stack=true',
  '-Dsun.net.httpserver.nodelay=true',
];

export interface Toolchain {
  java: string;
  sandboxJar: string;
  productJars: string[];
  locate: (artifact: string) => string;
}

export async function findToolchain(onProgress?: (line: string) => void): Promise<Toolchain> {
  return {
    java: await findJava(),
    sandboxJar: findBuiltJar('sandbox'),
    productJars: [findBuiltJar('service'), findBuiltJar('migration')],
    locate: await resolveLibraries(onProgress),
  };
}

/** Starts the JVM and records its process ID. It is not ready yet. */
export async function launchJvm(folder: SandboxFolder, state: SandboxState, tools: Toolchain): Promise<SandboxState> {
  // The JVM gets copies of the jars, because a build may replace the originals while a sandbox is running.
  const copy = (jar: string) => {
    copyFileSync(jar, folder.file(basename(jar)));
    return basename(jar);
  };
  const sandboxJar = copy(tools.sandboxJar);
  const args = [
    ...JVM_OPTIONS,
    ...heapOptions(state),
    marker(state),
    `-Dsandbox.folder=${folder.path}`,
    `-Dsandbox.shared=${folder.sharedPath}`,
    `-Dsandbox.instance=${state.instance ?? state.id}`,
    `-Dsandbox.attached=${String(!state.detached)}`,
    `-Dsandbox.port=${state.controlPort}`,
    `-Dorg.osgi.service.http.port=${state.aemPort}`,
    '-cp',
    [tools.locate(FRAMEWORK), tools.locate(JAAS), sandboxJar].join(delimiter),
    'dev.aemidentity.sandbox.launcher.Launcher',
    ...FOUNDATION.map(tools.locate),
    sandboxJar,
    ...PLATFORM.map(tools.locate),
    ...(state.pods ? FILE_VAULT : []).map(tools.locate),
    ...tools.productJars.map(copy),
  ];
  rmSync(folder.file('control-port'), { force: true });
  const log = openSync(folder.logFile, 'a');
  const child = spawn(tools.java, args, {
    cwd: folder.path,
    // Under the POSIX locale, Java cannot open a path that is not ASCII.
    env: process.platform === 'linux' ? { ...process.env, LC_ALL: 'C.UTF-8' } : process.env,
    detached: state.detached,
    stdio: [state.detached ? 'ignore' : 'pipe', log, log],
    windowsHide: true,
  });
  closeSync(log);
  const launched = { ...state, pid: child.pid ?? state.pid, launched: true };
  folder.writeState(launched);
  await once(child, 'spawn');
  child.unref();
  (child.stdin as Socket | null)?.unref();
  return launched;
}

/** The heap starts small and grows only under a large directory. At full size it is fixed, as on a server. */
function heapOptions({ pods = 1, fullSize }: SandboxState): string[] {
  if (!fullSize) return ['-Xms256m', `-XX:MaxRAMPercentage=${Math.min(40, Math.floor(70 / pods))}`];
  const percent = Math.floor(40 / pods);
  return [`-XX:InitialRAMPercentage=${percent}`, `-XX:MaxRAMPercentage=${percent}`, '-XX:+AlwaysPreTouch'];
}

/** Whether the recorded process exists and is this sandbox's JVM. */
export function isJvmRunning(state: SandboxState): boolean {
  return state.launched && readCommandLine(state.pid).includes(marker(state));
}

/** Whether the sandbox is running, or someone is about to launch it. */
export function isInUse(state: SandboxState): boolean {
  return state.launched ? isJvmRunning(state) : exists(state.pid);
}

/** Kills the JVM if it is ours, and returns once its ports and files are free. */
export async function killJvm(state: SandboxState): Promise<void> {
  if (!isJvmRunning(state)) return;
  try {
    process.kill(state.pid, 'SIGKILL');
  } catch (error) {
    if (exists(state.pid)) throw error;
  }
  await awaitExit(state);
}

export async function awaitExit({ pid }: SandboxState): Promise<void> {
  while (exists(pid) && !isZombie(pid)) await sleep(20);
}

export function marker({ id }: SandboxState): string {
  return `-Dsandbox.id=${id}`;
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * In a container without an init process, an orphaned process stays a zombie. It has ended once its last thread has.
 */
function isZombie(pid: number): boolean {
  try {
    return (
      /^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8')) && readdirSync(`/proc/${pid}/task`).length < 2
    );
  } catch {
    return false;
  }
}

function readCommandLine(pid: number): string {
  if (!Number.isInteger(pid) || !exists(pid)) return '';
  if (existsSync('/proc/self/cmdline')) {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
    } catch {
      return '';
    }
  }
  const query = `(Get-CimInstance Win32_Process -Filter "ProcessId=${pid}").CommandLine`;
  const { output } =
    process.platform === 'win32'
      ? spawnSync('powershell', ['-NoProfile', '-Command', query])
      : spawnSync('ps', ['-ww', '-o', 'args=', '-p', String(pid)]);
  return String(output);
}
