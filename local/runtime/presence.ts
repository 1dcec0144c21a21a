import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseJson } from '../../lib/platform/text/json';
import { privateDirectory, replaceFile, unlessMissing } from './private-files';

/** What a client needs to reach a runtime. */
export interface RuntimeAddress {
  apihost: string;
  namespace: string;
  apiKey: string;
  stateEndpoint: string;
  webhookUrl: string;
}

interface Presence {
  pid: number;
  birth: string;
  apihost: string;
  /** Only a permanent runtime publishes its key. */
  standing?: RuntimeAddress;
}

/** Records in the home folder that this runtime is up. Returns the function that removes the record. */
export function announce(home: string, address: RuntimeAddress, isStanding: boolean): () => void {
  const { pid } = process;
  const { apihost } = address;
  const presence: Presence = { pid, birth: birthOf(pid) ?? '', apihost, ...(isStanding && { standing: address }) };
  const file = join(privateDirectory(home, 'runtimes'), `${pid}-${new URL(apihost).port}.json`);
  replaceFile(file, JSON.stringify(presence));
  return () => rmSync(file, { force: true });
}

/** False means that no run can be at work in this home folder, except in the runtime `own`. */
export function otherRuntimeIsUp(home: string, own?: Pick<RuntimeAddress, 'apihost'>): boolean {
  return findLive(home).some(({ apihost }) => apihost !== own?.apihost);
}

/** The runtime that was started with alarms in this home, if it is still up. */
export function findStandingRuntime(home: string): RuntimeAddress | undefined {
  return findLive(home).find(({ standing }) => standing)?.standing;
}

function findLive(home: string): Presence[] {
  const directory = join(home, 'runtimes');
  const names = (unlessMissing(() => readdirSync(directory)) ?? []).filter((name) => name.endsWith('.json'));
  return names.flatMap((name) => {
    const presence = readPresence(join(directory, name));
    if (presence && birthOf(presence.pid) === presence.birth) return [presence];
    rmSync(join(directory, name), { force: true });
    return [];
  });
}

function readPresence(file: string): Presence | undefined {
  const text = unlessMissing(() => readFileSync(file, 'utf8'));
  const presence = parseJson(text ?? '') as Presence | null | undefined;
  return presence && Number.isInteger(presence.pid) && typeof presence.birth === 'string' ? presence : undefined;
}

/**
 * Distinguishes a process from a later one with the same ID. Undefined once the process has ended, even if it is a
 * zombie.
 */
function birthOf(pid: number): string | undefined {
  if (!exists(pid)) return undefined;
  if (process.platform === 'win32') return '';
  const [state = 'X', ...birth] = process.platform === 'linux' ? askProc(pid) : askPs(pid);
  return /^[ZX]/.test(state) ? undefined : birth.join(' ');
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function askProc(pid: number): (string | undefined)[] {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The command's name comes first, in parentheses, and may contain spaces.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, ticksSinceBoot] = [fields[0], fields[19]];
    return [state, ticksSinceBoot];
  } catch {
    return [];
  }
}

function askPs(pid: number): string[] {
  const env = { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC' };
  const { status, stdout } = spawnSync('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], {
    encoding: 'utf8',
    env,
  });
  return status === 0 ? stdout.trim().split(/\s+/) : [];
}
