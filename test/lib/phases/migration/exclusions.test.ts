import { Plan } from '../../../../lib/engine/plan/plan';
import { task as newTask } from '../../../../lib/engine/run/agenda';
import { runIdFor, startRun } from '../../../../lib/operations/control/start';
import { checkExclusions, refuseNearMisses } from '../../../../lib/phases/migration/exclusions';
import { HOURS, Workspace } from '../../automation/schedule/fixtures/workspace';

const USERS = ['ann', 'bob', 'loner'];

jest.mock('../../../../lib/platform/aem/unknown-ids', () => ({
  unknownAmong: (ids: string[]) => Promise.resolve(ids.filter((id) => !USERS.includes(id))),
}));

let workspace: Workspace;
beforeEach(() => (workspace = new Workspace()));
afterEach(() => jest.useRealTimers());

/** Starts a plan as the CLI does, with the values of `--exclude` and the parts of a list. */
async function start(exclude: string[] | undefined, ...listed: string[][]): Promise<string> {
  const records = workspace.records(runIdFor('1'));
  const parts = await Promise.all(listed.map((part) => records.putBlob(part)));
  const uploaded = parts.length > 0 ? { exclude: parts } : {};
  return (await startRun(workspace.context(), { idp: 'saml-idp', requestId: '1', exclude, uploaded })).runId;
}

/** Checks a run's exclusions in small batches, and then plans all users. */
async function check(runId: string) {
  const [records, run] = [workspace.records(runId), await workspace.latest(runId)];
  const unmatched: string[] = [];
  const report = (findings) => unmatched.push(...findings.map(({ id }) => id));
  const task = newTask('check-exclusions', { refusable: true });
  const open = async (): Promise<any> => ({
    run,
    task,
    records,
    report,
    size: 2,
    plan: await Plan.open(records, run.plan),
  });
  for (let done = false; !done && run.state.status === 'planning';) {
    const work = await open();
    ({ done } = await checkExclusions(work));
    run.plan = await work.plan.save();
  }
  const nearMiss = await refuseNearMisses(await open(), USERS).catch((error) => error);
  return { unmatched, refusal: ((run.state as any).failure ?? nearMiss)?.message };
}

test.each([
  [['gone'], [['ann']], 'No value of --exclude matches a user or a group: AEM has no "gone";'],
  [['ann'], [['gone'], ['left']], 'No entry in the list of exclusions matches'],
  [undefined, [['ann # CEO, keep local', 'bob,']], 'AEM has no "ann # CEO, keep local", "bob,";'],
  [['loner', 'ann,bob'], [], '"ann,bob" is not "ann"'],
  [['loner'], [['ann', 'gone', 'left'], ['bob,']], '"bob," is not "bob"'],
])('--exclude %j with the list %j blocks the plan', async (named, listed, cause) => {
  expect((await check(await start(named, ...listed))).refusal).toContain(cause);
});

test('one match in the flag and one in the list leave only warnings', async () => {
  const runId = await start(['ann', 'gone', 'left'], ['bob', 'moved'], ['retired']);
  expect(await check(runId)).toEqual({ unmatched: ['gone', 'left', 'moved', 'retired'], refusal: undefined });
});

test('a sweep inherits the flag and the list, and only warns of what matches nobody', async () => {
  await workspace.move(await start(['gone'], ['ann,bob']), 'completed');
  workspace.queued.length = 0;
  workspace.set({ AEM_IDENTITY_SWEEP: 'plan' });
  workspace.wait(25 * HOURS);
  expect(await workspace.tick()).toContain('sweep-started');
  expect(await check(workspace.newRuns()[0])).toEqual({ unmatched: ['gone', 'ann,bob'], refusal: undefined });
});

describe('a list of 50,000 exclusions', () => {
  const parts = Array.from({ length: 10 }, (_, part) => Array.from({ length: 5_000 }, (_, row) => `${part}-${row}`));

  test('is accepted in any number of parts', async () => {
    expect((await workspace.spec(await start(undefined, ...parts))).lists.exclude).toHaveLength(10);
  });

  test('is refused with one more, and does not stay in State', async () => {
    const refusal = { kind: 'usage', code: 'too-many-exclusions', message: expect.stringContaining('at most 50,000') };
    await expect(start(['ann'], ...parts)).rejects.toMatchObject(refusal);
    expect(workspace.values.size).toBe(0);
  });
});
