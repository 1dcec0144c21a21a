import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { access, PORTAL } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();
const dump = () => rig.sandbox.dump();
const lastLine = (text: string) => text.trimEnd().split('\n').at(-1);

async function until(condition: () => Promise<boolean> | boolean) {
  while (!(await condition())) await sleep(100);
}

/** An `apply` that has written its first batch, and is slow enough to be caught in the middle. */
async function slowApply() {
  const { runId } = await rig.plan();
  const apply = rig.spawnCli(['apply', runId, '--max-rate', '1', '--json']);
  await until(async () => (await rig.operator.status(runId)).counts.twinsCreated > 0);
  return { runId, apply };
}

beforeEach(() => rig.sandbox.load(PORTAL));

it('takes a new user from doctor to rollback, with one JSON document each and no secret anywhere', async () => {
  const before = await dump();
  const doctor = await rig.cli(['doctor', '--idp', IDP]);
  const plan = await rig.cli(['plan', '--idp', IDP]);
  const runId = /run-\w+/.exec(plan.stdout)![0];
  expect([doctor.code, plan.code]).toEqual([0, 0]);
  expect(plan.stderr).toContain(`Using AEM at ${rig.sandbox.info.aemUrl} through the embedded runtime`);
  expect(plan.stdout).toMatch(
    /7 {2}users to convert[^]*removeMember[^]*twin-name-taken: press[^]*Next: `aem-identity apply/,
  );

  const outputs = [doctor, plan];
  for (const [command, status] of [
    ['apply latest', 'awaiting-cutover'],
    [`cutover ${runId.slice(0, 8)}`, 'completed'],
    [`cutover ${runId}`, 'completed'],
    [`validate ${runId.slice(4, 9)}`, 'completed'],
    [`rollback ${runId}`, 'rolled-back'],
    ['status', 'rolled-back'],
  ]) {
    const result = await rig.cli([...command!.split(' '), '--json']);
    expect(result).toMatchObject({ code: 0, json: { runId, status, counts: { usersConverted: 7 } } });
    expect(result.json.findings[0]).toMatchObject({
      code: expect.any(String),
      id: expect.any(String),
      remedy: expect.any(String),
    });
    outputs.push(result);
  }
  expect(await dump()).toEqual(before);
  expect((await rig.cli(['runs', '--json'])).json.runs).toMatchObject([{ runId, status: 'rolled-back' }]);
  const report = join(rig.home, 'Report.JSONL');
  expect((await rig.cli(['report', 'latest', '--output', report, '--json'])).json).toMatchObject({ format: 'jsonl' });

  const logs = readdirSync(rig.home).filter((name) => name.includes('.log'));
  expect(logs).not.toEqual([]);
  const written = [
    ...outputs.map(({ stdout, stderr }) => stdout + stderr),
    ...logs.map((name) => readFileSync(join(rig.home, name), 'utf8')),
  ].join();
  expect(written).not.toContain(rig.env.AEM_CREDENTIALS);
  expect(written).not.toContain(/"clientSecret":"(.+?)"/.exec(JSON.stringify(rig.sandbox.info.credentials.oauth))![1]);
  expect(written).not.toMatch(/bearer/i);
});

it.each([
  ['a missing flag', ['plan'], {}, 2, /; add --idp, or set AEM_IDENTITY_IDP/],
  ['an unknown run', ['status', 'run-0000000000'], {}, 2, /no run run-0000000000; `aem-identity runs`/],
  ['a run ID that is a path', ['apply', '../x'], {}, 2, /not the ID of a run; /],
  ['an unknown group', ['plan', '--idp', IDP, '--group', 'nope'], {}, 2, /no group 'nope'; /],
  ['a bad setting', ['runs'], { AEM_IDENTITY_BATCH_SIZE: 'many' }, 2, /AEM_IDENTITY_BATCH_SIZE must be a number; /],
  ['no AEM', ['plan', '--idp', IDP], { AEM_URL: '' }, 2, /AEM_URL is not set; /],
  ['an unreachable AEM', ['plan', '--idp', IDP], { AEM_URL: 'http://127.0.0.1:1' }, 1, /127\.0\.0\.1:1.*; /],
  ['a blocked plan', ['plan', '--idp', 'SAML-IDP'], {}, 3, /No sync handler is mapped/],
])('answers %s with its cause, its remedy and the right exit code', async (_, args, env, code, message) => {
  const result = await rig.cli(args, env);
  expect([result.code, lastLine(result.stderr)]).toEqual([code, expect.stringMatching(message)]);
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

it('refuses an impossible transition, and a run that was planned for another AEM', async () => {
  const { runId } = await rig.plan();
  expect(await rig.cli(['cutover', runId, '--json'])).toMatchObject({
    code: 2,
    json: { error: { code: 'impossible-transition' } },
  });
  const elsewhere = { AEM_URL: rig.sandbox.info.aemUrl.replace('127.0.0.1', 'localhost') };
  expect(await rig.cli(['apply', runId, '--json'], elsewhere)).toMatchObject({
    code: 2,
    json: { error: { code: 'wrong-aem' } },
  });
});

it('pauses on Ctrl-C, says why it is waiting until then, and resumes at another rate', async () => {
  const before = await dump();
  const { runId, apply } = await slowApply();
  await until(() => apply.output.stderr.includes('waiting: keeping to --max-rate'));
  process.kill(-apply.child.pid!, 'SIGINT');

  expect(await apply.ended).toMatchObject({ code: 3, json: { status: 'paused' } });
  expect(access(await dump())).toEqual(access(before));
  expect(await rig.cli(['resume', runId, '--max-rate', '0', '--json'])).toMatchObject({
    code: 0,
    json: { status: 'awaiting-cutover' },
  });
});

it('is sped up, and cancelled, from another terminal', async () => {
  const first = await slowApply();
  expect(await rig.cli(['cancel', first.runId, '--json'])).toMatchObject({ code: 0, json: { status: 'cancelled' } });
  expect((await first.apply.ended).code).toBe(3);
  await rig.ask('rollback', first);

  const second = await slowApply();
  expect((await rig.cli(['throttle', second.runId, '--max-rate', '0'])).code).toBe(0);
  expect(await second.apply.ended).toMatchObject({ code: 0, json: { status: 'awaiting-cutover', maxRate: 0 } });
});

it('shows a killed run as stalled, and resumes it from its checkpoint', async () => {
  const { runId, apply } = await slowApply();
  process.kill(-apply.child.pid!, 'SIGKILL');
  await apply.ended;
  await rig.runtime.stop();
  try {
    expect((await rig.cli(['status', runId])).stdout).toContain('running, stalled');
    const resumed = await rig.cli(['resume', runId, '--max-rate', '0', '--json']);
    expect(resumed).toMatchObject({
      code: 0,
      json: { status: 'awaiting-cutover', counts: { twinsCreated: 5, usersConverted: 7 } },
    });
  } finally {
    await rig.restartRuntime();
  }
});

it('forgets a run only when it has ended and the operator confirms', async () => {
  const run = await rig.hold();
  await expect(rig.operator.control('forget', { runId: run.runId, confirm: true })).rejects.toMatchObject({
    code: 'run-active',
  });
  await rig.ask('cutover', run);

  const unconfirmed = await rig.cli(['forget', run.runId]);
  expect([unconfirmed.code, unconfirmed.stderr]).toEqual([3, expect.stringContaining('its rollback')]);
  expect((await rig.cli(['forget', run.runId, '--yes'])).code).toBe(0);
  expect((await rig.stateKeys('*')).map((key) => key.replace(/^site\.\w+\./, '')).sort()).toEqual([
    'forgotten',
    'outdated',
    'runs',
    'validation',
  ]);
});

it('shows control characters in an ID as text', async () => {
  await rig.sandbox.load({ users: [{ id: 'evil\u001b[2Jname', disabled: true }] });
  const { stdout } = await rig.cli(['plan', '--idp', IDP]);
  expect(stdout).toContain('evil\\u001b[2Jname');
  expect(stdout).not.toContain('\u001b');
});

describe('an action', () => {
  it('starts one run for a request that arrives three times, with or without an ID', async () => {
    for (const params of [
      { idp: IDP, limit: '1' },
      { idp: IDP, requestId: 'once' },
    ]) {
      const answers = await Promise.all(
        [1, 2, 3].map(() => rig.operator.client.invoke<{ runId: string }>('plan', params)),
      );
      expect(new Set(answers.map(({ runId }) => runId)).size).toBe(1);
      expect((await rig.operator.follow(answers[0]!.runId)).status).toBe('planned');
    }
    expect(await rig.operator.runs()).toHaveLength(2);
  });

  it.each([
    ['the AEM address', { aemUrl: 'http://127.0.0.1:1' }, 'bad-parameter'],
    ['the settings', { settings: { AEM_URL: 'http://127.0.0.1:1' } }, 'runtime-failed'],
    ['an ID over 1,000 characters', { groups: 'g'.repeat(1_001) }, 'bad-parameter'],
    ['over 10,000 IDs', { users: Array(10_001).fill('u') }, 'bad-parameter'],
    ['nested lists', { users: [[['u']]] }, 'bad-parameter'],
  ])('refuses a caller who passes %s', async (_, params, code) => {
    await expect(rig.operator.client.invoke('plan', { idp: IDP, ...params })).rejects.toMatchObject({ code });
    expect(await rig.operator.runs()).toEqual([]);
  });
});
