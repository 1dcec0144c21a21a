import { describeRuns } from '../../../../cli/describe-runs';
import { Operator } from '../../../../cli/operator';
import { control } from '../../../../lib/operations/control/operations';
import { startRun } from '../../../../lib/operations/control/start';
import { HOURS, Workspace } from '../../automation/schedule/fixtures/workspace';

let workspace: Workspace;
let operator: Operator;
beforeEach(() => {
  workspace = new Workspace();
  const invoke = async (_action, params) => control(workspace.context(), params);
  operator = new Operator({ invoke, deadSince: async () => undefined } as never);
});

async function makeRuns(count: number) {
  const newestFirst: string[] = [];
  for (let made = 0; made < count; made++) newestFirst.unshift(await workspace.run('completed'));
  return newestFirst;
}

it('reads only the runs that it shows, and pages through the rest', async () => {
  const runIds = await makeRuns(120);
  const reads = jest.spyOn(workspace.values, 'has');
  expect(await operator.pageRuns({ limit: 2 })).toMatchObject({ total: 120, runs: [{}, {}] });
  const read = new Set(reads.mock.calls.flatMap(([key]) => /^run\.(.+?)\./.exec(key)?.[1] ?? []));
  expect([...read]).toEqual(runIds.slice(0, 2));
  expect((await operator.runs()).map(({ runId }) => runId)).toEqual(runIds);
});

it.each([
  ['missing', () => workspace.values.delete('runs.index')],
  ['damaged', () => workspace.values.set('runs.index', 'nonsense')],
])('lists every run although the index is %s', async (_, spoil) => {
  const runIds = await makeRuns(3);
  spoil();
  expect((await operator.runs()).map(({ runId }) => runId)).toEqual(runIds);
});

it('starts a run, and later lists it, although State refuses the index', async () => {
  workspace.refused = /^runs\.index$/;
  const { runId, status } = await startRun(workspace.context(), { idp: 'saml-idp' });
  expect(status).toBe('planning');
  workspace.refused = /^$/;
  expect(await operator.runs()).toMatchObject([{ runId }]);
});

it('takes for the latest run one that State does not list yet, and none of another AEM', async () => {
  const [newest] = await makeRuns(2);
  workspace.unlisted = new RegExp(newest!);
  const { AEM_URL } = workspace.variables;
  workspace.set({ AEM_URL: 'http://127.0.0.1:2' });
  await expect(operator.findRun('latest')).rejects.toThrow('No run was planned for http://127.0.0.1:2');
  await makeRuns(1);
  workspace.set({ AEM_URL });
  expect(await operator.findRun('latest')).toBe(newest);
});

it('finds a run by the start of its ID, and refuses to guess between two', async () => {
  const runIds = await makeRuns(2);
  expect(await operator.findRun(runIds[0]!.slice(0, 10))).toBe(runIds[0]);
  expect(await operator.findRun(runIds[1]!.slice(4, 10).toUpperCase())).toBe(runIds[1]);
  expect(await operator.findRun('run-')).toBe('run-');
  const twin = `${runIds[0]!.slice(0, 8)}000000`;
  for (const [key, value] of [...workspace.values]) workspace.values.set(key.replace(runIds[0]!, twin), value);
  await expect(operator.findRun(twin.slice(0, 8))).rejects.toThrow('Several runs begin with');
});

it('does not take one character for a run, although only one run begins with it', async () => {
  const [runId] = await makeRuns(1);
  await expect(operator.findRun(runId![4]!)).rejects.toMatchObject({ kind: 'usage', code: 'ambiguous-run' });
  expect(await operator.findRun(runId!.slice(4, 8))).toBe(runId);
});

it.each(['sweep', 'event'] as const)('never takes the run of a %s for the latest', async (starter) => {
  const unattended = (requestId) => startRun(workspace.context(), { idp: 'saml-idp', requestId }, starter);
  await unattended('before');
  await expect(operator.findRun('latest')).rejects.toThrow('Only the schedule and the webhook');
  const [mine] = await makeRuns(1);
  await unattended('after');
  expect(await operator.findRun('latest')).toBe(mine);
  workspace.values.delete('runs.index');
  expect(await operator.findRun('latest')).toBe(mine);
});

it('finds an old run that is about to expire', async () => {
  for (const days of [300, 0]) {
    const [runId] = await makeRuns(1);
    await workspace.site().enrol(runId!, new Date().toISOString());
    workspace.wait(days * 24 * HOURS);
  }
  const [, old] = await operator.runs();
  expect((await operator.pageRuns({ expiring: true })).runs).toEqual([old]);
});

it("shows each run's scope, counts and author", async () => {
  const runId = await workspace.run('planned', { by: 'ops', limit: 50, groups: ['gold'] });
  expect(describeRuns(await operator.runs()).map((line) => line.split(/ {2,}/))).toEqual([
    ['RUN', 'PLANNED (UTC)', 'STATUS', 'SCOPE', 'TWINS', 'USERS', 'MEMBERSHIPS', 'BY', 'IDP', 'AEM'],
    [
      runId,
      '2026-06-01 12:00',
      'planned',
      'some groups, limit 50',
      '0/0',
      '0/1',
      '0/0',
      'ops',
      'saml-idp',
      'http://127.0.0.1:1',
    ],
  ]);
});

it('explains an empty RUN, as from a shell variable that is not set', async () => {
  await makeRuns(1);
  await expect(operator.findRun('')).rejects.toThrow('The argument RUN is empty');
});
