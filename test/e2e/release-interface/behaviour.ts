// The parts of the interface that are found by running a built checkout. None of them needs AEM.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../../../local/paths';
import { type Runtime, startRuntime } from '../../../local/runtime/runtime';
import { LOCAL_USER } from '../../lib/workstation/scan/project';
import { exec, succeed } from '../programs';
import type { Part } from './part';

type Stored = Record<string, string>;

export const readCommands = (root: string) => runScript('describe-commands.js', root, {});

export function readActions(root: string): Promise<Part> {
  return withRuntime({}, ({ namespace, apiKey, stateEndpoint }) =>
    runScript('describe-actions.js', root, {
      __OW_NAMESPACE: namespace,
      __OW_API_KEY: apiKey,
      AIO_STATE_ENDPOINT: stateEndpoint,
    }),
  );
}

/** The exit codes and JSON fields of commands that succeed, fail, are used wrongly and are refused. */
export async function readAnswers(root: string): Promise<Part> {
  const [first, second] = [readFixture(1), readFixture(2)];
  const others = ['runs', 'forget RUN', 'status run-unknown', 'apply', 'sandbox dump', 'scan site'];
  const offers = [
    ...(await answer(root, 'format 1', first, ['status RUN'])),
    ...(await answer(root, 'under way', upToCheckpoint(first, 8), ['status RUN'])),
    ...(await answer(root, 'format 2', second, ['status RUN', ...others])),
  ];
  return { offers: [...new Set(offers)] };
}

/** The JSON fields of a run in format 3, which 0.1.0 cannot read. */
export async function readFormat3Answers(root: string): Promise<Part> {
  return { offers: await answer(root, 'format 3', readFixture(3), ['status RUN', 'runs']) };
}

function answer(root: string, label: string, stored: Stored, commands: string[]): Promise<string[]> {
  const runId = Object.keys(stored)[0]!.split('.')[1]!;
  return withRuntime(stored, async (_, home) => {
    mkdirSync(join(home, 'site'));
    writeFileSync(join(home, 'site/A.java'), LOCAL_USER);
    const env = { PATH: process.env.PATH, HOME: home, AEM_IDENTITY_HOME: home, AEM_IDENTITY_RUNTIME: 'embedded' };
    const offers: string[] = [];
    for (const command of commands) {
      const args = [join(root, 'bin/run.js'), ...command.replace('RUN', runId).split(' '), '--json'];
      const { code, stdout } = await exec(process.execPath, args, { cwd: home, env });
      const facts = [`exits with ${code}`, ...listFields('', JSON.parse(stdout))];
      offers.push(...facts.map((fact) => `${label}: ${command} ${fact}`));
    }
    return offers;
  });
}

function listFields(path: string, value: unknown): string[] {
  if (Array.isArray(value)) return [`${path} is a list`, ...value.flatMap((item) => listFields(`${path}[]`, item))];
  if (typeof value !== 'object' || value === null) return [`${path} is a ${typeof value}`];
  return Object.entries(value).flatMap(([key, field]) => listFields(`${path}.${key}`, field));
}

function readFixture(format: number): Stored {
  return JSON.parse(readFileSync(join(packageRoot, `test/fixtures/format-${format}.json`), 'utf8'));
}

/** The same run at an earlier time. */
function upToCheckpoint(stored: Stored, last: number): Stored {
  const isLater = (key: string) => key.endsWith('.head') || Number(/\.checkpoint\.(\d+)$/.exec(key)?.[1]) > last;
  return Object.fromEntries(Object.entries(stored).filter(([key]) => !isLater(key)));
}

async function runScript(script: string, root: string, env: NodeJS.ProcessEnv): Promise<Part> {
  const output = await succeed(process.execPath, [join(__dirname, script), root], { cwd: __dirname, env });
  return JSON.parse(output.split('\n').findLast((line) => line.startsWith('{"offers"'))!);
}

async function withRuntime<T>(stored: Stored, use: (runtime: Runtime, home: string) => Promise<T>): Promise<T> {
  const home = mkdtempSync(join(tmpdir(), 'aem-identity-interface-'));
  const runtime = await startRuntime({ home, env: {} });
  try {
    const headers = { authorization: `Basic ${btoa(runtime.apiKey)}` };
    for (const [key, body] of Object.entries(stored)) {
      const url = `${runtime.stateEndpoint}/containers/${runtime.namespace}/data/${key}`;
      await fetch(url, { method: 'PUT', headers, body });
    }
    return await use(runtime, home);
  } finally {
    await runtime.stop();
    rmSync(home, { recursive: true });
  }
}
