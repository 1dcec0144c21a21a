import { cpus, totalmem } from 'node:os';
import { describeFailure } from '../lib/platform/failure';
import { timeFloor, timeGuide, timeOurs } from './contenders';
import { recordFigures, roundedJson } from './figures';
import { readOptions } from './options';

async function main(): Promise<void> {
  const { name, scenario, rollback, record, json } = readOptions(process.argv.slice(2));
  const figures = {
    guideSeconds: scenario.compare ? await timeGuide(scenario) : undefined,
    floorSeconds: scenario.compare ? await timeFloor(scenario) : undefined,
    ...(await timeOurs(scenario, rollback)),
  };
  if (record) recordFigures(name, figures);
  const machine = `${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
  const text = roundedJson({ scenario: name, users: scenario.users, latencyMs: scenario.latency, machine, ...figures });
  console.log(json ? text : text.replace(/^[{}]\n?|[",]| \{$|^ *\},?\n/gm, ''));
}

main().catch((error: unknown) => {
  const { kind, message } = describeFailure(error);
  console.error(message);
  process.exitCode = kind === 'usage' ? 2 : 1;
});
