import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { writeReport } from '../../cli/write-report';
import type { RunView } from '../../lib/operations/control/view';
import type { FormatName } from '../../lib/operations/report/format';
import type { Dump } from '../../local/sandbox/sandbox';
import { group, PORTAL } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();

async function report({ runId }: { runId: string }, format: FormatName) {
  const file = join(rig.home, `report.${format}`);
  await writeReport(rig.operator, runId, format, file);
  return readFileSync(file, 'utf8');
}

const rowsOf = async (run: RunView): Promise<any[]> => parse(await report(run, 'csv'), { bom: true, columns: true });
const trailOf = async (run: RunView) =>
  (await report(run, 'jsonl'))
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const outcomes = (rows: any[]) => Object.fromEntries(rows.map(({ id, outcome }) => [id, outcome]));

/** A user's cell, from the repository itself. */
function cellFor(dump: Dump, id: string) {
  const user = dump.users.find((each) => each.id === id);
  if (!user) return 'deleted';
  const stored = dump.groups.filter(({ members }) => members.includes(id)).map((each) => each.id);
  const names = user.externalPrincipalNames ?? [];
  return [
    user.externalId ? `external (${user.externalId.split(';').at(-1)})` : 'local',
    stored.length > 0 && `stored: ${stored.toSorted().join(', ')}`,
    names.length > 0 && `dynamic: ${names.toSorted().join(', ')}`,
  ]
    .filter(Boolean)
    .join(' | ');
}

/** The CSV says of each user and each twin what the repository held and holds. */
async function expectTrueRows(run: RunView, original: Dump) {
  const [rows, now] = [await rowsOf(run), await rig.sandbox.dump({ raw: true })];
  const users = rows.filter(({ type }) => type === 'user');
  expect(users.map(({ id, before, after }) => [id, before, after]).sort()).toEqual(
    original.users.map(({ id }) => [id, cellFor(original, id), cellFor(now, id)]).sort(),
  );
  const groups = rows.filter(({ type }) => type === 'group');
  expect(groups).toHaveLength(run.counts.groups);
  expect(groups.map(({ id, after }) => [id, after.includes('| twin: ')])).toEqual(
    groups.map(({ id }) => [id, group(now, id).members.includes(`${id};${IDP}`)]),
  );
  return outcomes(rows);
}

test('the reports are true at every stage of a run that meets a revocation and a newcomer', async () => {
  await rig.sandbox.load(PORTAL);
  const original = await rig.sandbox.dump({ raw: true });
  let run = await rig.plan();
  expect(await expectTrueRows(run, original)).toMatchObject({ ann: 'planned', gold: 'planned', former: 'left-alone' });

  run = await rig.ask('apply', run);
  expect(await expectTrueRows(run, original)).toMatchObject({ ann: 'converted', gold: 'twinned', press: 'left-alone' });

  await rig.sandbox.load({ groups: [{ id: 'gold', members: ['Carla.Rossi', 'loner', `gold;${IDP}`] }] });
  run = await rig.ask('cutover', run);
  expect(await expectTrueRows(run, original)).toMatchObject({
    müller: 'migrated',
    bob: 'partly-migrated',
    'EN Editors': 'migrated',
  });
  expect((await rowsOf(run)).find(({ id }) => id === 'ann').reason).toMatch(/^name-withdrawn \(gold\): /);
  expect(await report(run, 'html')).toContain('Not ready for Data Synchronization');

  run = await rig.ask('rollback', run);
  await rig.sandbox.load({ groups: [{ id: 'gold', members: ['Carla.Rossi'] }] });
  expect(await expectTrueRows(run, original)).toMatchObject({
    ann: 'rolled-back',
    gold: 'rolled-back',
    kim: 'rolled-back',
  });

  const trail = await trailOf(run);
  const having = (wanted: object) =>
    trail.filter((entry) => Object.entries(wanted).every(([key, value]) => entry[key] === value));
  expect(having({ type: 'request', by: 'the test' }).map(({ kind }) => kind)).toEqual([
    'plan',
    'apply',
    'cutover',
    'rollback',
  ]);
  expect(having({ type: 'change', user: 'ann' }).map(({ change }) => change)).toEqual([
    'user-converted',
    'name-withdrawn',
    'user-reverted',
  ]);
  expect(having({ change: 'user-converted', user: 'kim' })).toMatchObject([
    { prior: { externalId: `kim;${IDP}`, names: [`beta;${IDP}`] }, namesAdded: [`members;${IDP}`] },
  ]);
  expect(having({ code: 'joined-after-plan' })).toMatchObject([{ about: 'user', id: 'loner', superseded: true }]);
  expect(trail.map(({ at }) => at)).toEqual(trail.map(({ at }) => at).sort());
  expectEveryChangeOnce(trail, run);
});

function expectEveryChangeOnce(trail: any[], { counts }: RunView) {
  const times = (name: string) => trail.filter(({ change }) => change === name).length;
  expect(counts).toMatchObject({
    twinsCreated: times('twin-created'),
    usersConverted: times('user-converted'),
    membershipsRemoved: times('membership-removed'),
    namesWithdrawn: times('name-withdrawn'),
    membershipsRestored: times('membership-restored'),
    usersReverted: times('user-reverted'),
    twinsRemoved: times('twin-deleted'),
  });
}

test('the reports are true for a run that is paused in the middle of a step, or of a group', async () => {
  const ids = ['a', 'b', 'c', 'd', 'e'];
  await rig.sandbox.load({
    users: ids.map((id) => ({ id })),
    groups: [
      { id: 'all', members: ids },
      { id: 'few', members: ['a', 'e'] },
    ],
  });
  const original = await rig.sandbox.dump({ raw: true });
  let run = await rig.plan();
  rig.redeploy({ AEM_IDENTITY_BATCH_SIZE: '3' });

  for (const [kind, counted] of [
    ['apply', 'usersConverted'],
    ['cutover', 'membershipsRemoved'],
    ['rollback', 'membershipsRestored'],
  ] as const) {
    rig.hooks.deliveries = async () => {
      if ((await rig.operator.status(run.runId)).counts[counted] === 0) return 1;
      delete rig.hooks.deliveries;
      await rig.operator.ask('pause', run.runId);
      return 1;
    };
    run = await rig.ask(kind, run);
    expect([run.status, run.counts[counted]]).toEqual(['paused', 3]);
    await expectTrueRows(run, original);
    run = await rig.ask('resume', run);
  }
  expectEveryChangeOnce(await trailOf(run), run);
});

test('the command writes a file that plan takes back as its scope', async () => {
  const [users, groups] = [
    ['=1+1', '00123', '1e5', "'q"],
    ['@all', '007'],
  ];
  await rig.sandbox.load({ users: users.map((id) => ({ id })), groups: groups.map((id) => ({ id, members: users })) });
  const run = await rig.plan({ groups });
  await rig.sandbox.load({ users: [{ id: '123' }], groups: [{ id: '7', members: ['123'] }] });
  const output = join(rig.home, 'scope.csv');

  const written = await rig.cli(['report', run.runId, '--format', 'csv', '--output', output, '--json']);
  expect(written).toMatchObject({ code: 0, json: { runId: run.runId, format: 'csv', output } });
  expect(statSync(output).mode & 0o077).toBe(0);
  const again = await rig.cli(['plan', '--idp', IDP, '--users-from', output, '--groups-from', output, '--json']);
  expect(again.json.counts).toMatchObject({ users: 4, groups: 2, membershipsToRemove: 8 });
  expect(outcomes(await rowsOf(again.json))).toEqual(outcomes(await rowsOf(run)));
});

test('without --output the report goes to stdout, and a closed pipe ends it quietly', async () => {
  const run = await rig.plan();
  const closed = rig.spawnCli(['report', run.runId, '--format', 'html']);
  closed.child.stdout.destroy();
  expect(await closed.ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('EPIPE') });
  expect(await rig.cli(['report', run.runId, '--format', 'csv'])).toMatchObject({
    code: 0,
    stdout: await report(run, 'csv'),
  });
});

test('a report that fails leaves the earlier file as it was', async () => {
  const file = join(rig.home, 'earlier.csv');
  writeFileSync(file, 'earlier');
  await expect(writeReport(rig.operator, 'run-none', 'csv', file)).rejects.toMatchObject({ code: 'unknown-run' });
  await expect(writeReport(rig.operator, 'run-none', 'csv', join(file, 'x'))).rejects.toMatchObject({
    kind: 'usage',
    code: 'report-unwritable',
  });
  expect(readFileSync(file, 'utf8')).toBe('earlier');
  expect(readdirSync(rig.home).filter((name) => name.endsWith('.part'))).toEqual([]);
});
