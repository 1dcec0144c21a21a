import { HOURS, MINUTES, NIGHTS, Workspace } from './schedule/fixtures/workspace';

let space: Workspace;
beforeEach(() => (space = new Workspace()));

const DAYS = 24 * HOURS;

test('a fresh deployment needs no settings, and its tick writes and starts nothing', async () => {
  space.variables = {};
  expect(await space.tick({ trigger_payload: '' })).toEqual([]);
  expect([space.values.size, space.queued]).toEqual([0, []]);
});

describe('a stalled chain', () => {
  test('is revived only once it has been silent, and only up to the limit', async () => {
    space.set({ AEM_IDENTITY_MAX_REVIVALS: '2' });
    const runId = await space.run('running');
    const notes = [];
    for (let round = 0; round < 4; round++) {
      notes.push(await space.tick());
      space.wait(6 * MINUTES);
    }
    expect(notes).toEqual([[], ['revived'], ['revived'], ['given-up']]);
    expect(space.queued.map(({ action }) => action)).toEqual(['step2-users', 'step2-users']);
    expect(space.errors).toEqual([expect.stringContaining(`aem-identity resume ${runId}`)]);
  });

  test('has the request taken up that it left behind as it came to rest', async () => {
    const runId = await space.run('completed');
    await space.records(runId).putRequest({ id: 'r', kind: 'rollback', by: 'ops', at: Date.now() });
    await space.tick();
    space.wait(6 * MINUTES);
    await space.tick();
    expect((await space.latest(runId)).state.status).toBe('rolling-back');
  });

  test('is left alone if it was planned for another AEM', async () => {
    await space.run('running');
    space.set({ AEM_URL: 'http://127.0.0.1:2' });
    space.wait(HOURS);
    expect([await space.tick(), space.queued]).toEqual([[], []]);
  });

  test('is revived although another run is damaged', async () => {
    const damaged = await space.run('running');
    const runId = await space.run('running');
    space.values.set(`run.${damaged}.checkpoint.1`, '1:junk');
    space.wait(HOURS);
    expect(await space.tick()).toEqual(['records-missing', 'revived']);
    expect(space.queued).toMatchObject([{ runId }]);
  });
});

describe('a failed run', () => {
  test('is resumed after an outage up to the limit, which a good batch renews', async () => {
    space.set({ AEM_IDENTITY_MAX_REVIVALS: '2' });
    const runId = await space.run('running');
    const notes = [];
    for (const busyMs of [10, 10, 10, 20]) {
      await space.fail(runId, 'unreachable', { busyMs });
      notes.push(...(await space.tick()));
    }
    expect(notes).toEqual(['retried', 'retried', 'given-up', 'retried']);
    expect((await space.latest(runId)).state.status).toBe('running');
  });

  test.each(['credentials-rejected', 'state-full', 'access-lost'])('stays failed after %s', async (code) => {
    await space.fail(await space.run('running'), code);
    expect([await space.tick(), space.queued]).toEqual([[], []]);
  });

  test('waits for the window', async () => {
    space.set(NIGHTS);
    await space.fail(await space.run('running'), 'state-unavailable');
    expect(await space.tick()).toEqual([]);
    space.wait(10 * HOURS);
    expect(await space.tick()).toEqual(['retried']);
  });
});

describe('the window', () => {
  beforeEach(() => space.set(NIGHTS));

  test('pauses a run outside it and resumes it inside', async () => {
    const runId = await space.run('running');
    expect(await space.tick()).toEqual(['paused']);
    await space.takeUpRequest(runId);
    space.wait(9 * HOURS);
    expect(await space.tick()).toEqual([]);
    space.wait(HOURS);
    expect(await space.tick()).toEqual(['resumed']);
    expect(space.queued).toMatchObject([{ action: 'step2-users', runId }]);
  });

  test('pauses a stalled run instead of reviving it', async () => {
    const runId = await space.run('running');
    space.wait(HOURS);
    await space.tick();
    expect([(await space.latest(runId)).state.status, space.queued]).toEqual(['paused', []]);
  });

  test.each(['ops', 'scheduler'])('neither overwrites nor lifts the pause of an operator named %s', async (by) => {
    const runId = await space.run('running');
    await space.ask('pause', runId, by);
    await space.tick();
    await space.takeUpRequest(runId);
    space.wait(10 * HOURS);
    expect(await space.tick()).toEqual([]);
    expect((await space.latest(runId)).state).toMatchObject({ status: 'paused', by, automatic: false });
  });

  test('holds up neither a rollback nor a plan, unless the plan would go on to write', async () => {
    await space.run('rolling-back');
    await space.run('planning');
    expect(await space.tick()).toEqual([]);
    await space.run('planning', { through: 'apply' });
    expect(await space.tick()).toEqual(['paused']);
  });

  test('lifts its pause from a rollback at once', async () => {
    const runId = await space.run('rolling-back');
    const state = { ...(await space.latest(runId)).state, status: 'paused', by: 'scheduler', automatic: true };
    await space.move(runId, 'rolling-back', { state });
    await space.tick();
    expect((await space.latest(runId)).state.status).toBe('rolling-back');
  });
});

describe('re-validation', () => {
  test('is off by default, and otherwise takes the latest completed run when it is due', async () => {
    await space.run('completed');
    const runId = await space.run('completed');
    space.wait(5 * HOURS);
    expect(await space.tick()).toEqual([]);
    space.set({ ...NIGHTS, AEM_IDENTITY_REVALIDATE_HOURS: '6' });
    expect(await space.tick()).toEqual([]);
    space.wait(HOURS);
    expect([await space.tick(), await space.tick()]).toEqual([['validation-started'], []]);
    expect(space.queued).toMatchObject([{ action: 'validate', runId }]);
  });

  test('that fails is logged as an error, and not repeated before its time', async () => {
    space.set({ AEM_IDENTITY_REVALIDATE_HOURS: '6' });
    const runId = await space.run('completed');
    space.wait(7 * HOURS);
    await space.validated(runId, { 'twin-unlinked': 1 });
    expect(await space.tick()).toEqual(['not-verified']);
    expect(space.errors).toEqual([expect.stringContaining('twin-unlinked')]);
  });

  test('is due by the latest validation of the site, whichever run made it', async () => {
    space.set({ AEM_IDENTITY_REVALIDATE_HOURS: '6' });
    const older = await space.run('completed');
    await space.validated(await space.run('completed'));
    space.wait(5 * HOURS);
    await space.validated(older);
    space.wait(5 * HOURS);
    expect(await space.tick()).toEqual([]);
    space.wait(HOURS);
    expect(await space.tick()).toEqual(['validation-started']);
  });

  test('covers a cancelled run that has written, and none that is wholly rolled back', async () => {
    space.set({ AEM_IDENTITY_REVALIDATE_HOURS: '6' });
    const runId = await space.run('cancelled');
    await space.run('rolled-back');
    space.wait(6 * HOURS);
    expect(await space.tick()).toEqual(['validation-started']);
    expect(space.queued).toMatchObject([{ action: 'validate', runId }]);
  });

  test('does not end silently with a forgotten run, even one that no tick has seen', async () => {
    space.set({ AEM_IDENTITY_REVALIDATE_HOURS: '6' });
    const forgotten = await space.run('completed');
    await space.forget(forgotten);
    expect(await space.tick()).toEqual(['cannot-validate']);
    expect(space.errors).toEqual([expect.stringMatching(`${forgotten}.*aem-identity plan`)]);

    const runId = await space.run('planned');
    space.wait(6 * HOURS);
    expect(await space.tick()).toEqual(['validation-started']);
    expect(space.queued).toMatchObject([{ action: 'validate', runId }]);
  });
});

describe('a failed validation of the site', () => {
  test.each(['completed', 'planned'] as const)(
    'that a %s run made is repeated until a later one passes, although the newest run passed its own',
    async (status) => {
      const other = await space.run(status);
      const newest = await space.run('completed');
      await space.validated(newest);
      await space.validated(other, { 'access-lost': 1 });
      expect([await space.tick(), await space.tick()]).toEqual([['not-verified'], ['not-verified']]);
      expect(space.errors[0]).toMatch(new RegExp(`access-lost.*aem-identity status ${other}`));
      await space.validated(newest);
      expect(await space.tick()).toEqual([]);
    },
  );

  test('is no longer repeated once no changes stand', async () => {
    const runId = await space.run('completed');
    await space.validated(runId, { 'access-gained': 1 });
    await space.move(runId, 'rolled-back');
    expect(await space.tick()).toEqual([]);
  });
});

describe('an unlinked twin', () => {
  let runId: string;
  beforeEach(async () => {
    runId = await space.run('completed');
    await space.validated(runId, { 'twin-unlinked': 1, 'name-lost': 1 });
  });

  test('is by default only reported, and validated again', async () => {
    space.set({ AEM_IDENTITY_REVALIDATE_HOURS: '6' });
    expect([await space.tick(), space.queued]).toEqual([['not-verified'], []]);
    space.wait(6 * HOURS);
    expect(await space.tick()).toEqual(['not-verified', 'validation-started']);
    expect((await space.latest(runId)).sideJob).toEqual({ kind: 'validate', tasks: expect.any(Array) });
  });

  test('is nested again at once if the settings allow it, whatever the window, and no name is given back', async () => {
    space.set({ ...NIGHTS, AEM_IDENTITY_REPAIR_TWINS: 'true' });
    expect(await space.tick()).toEqual(['not-verified', 'validation-started']);
    expect(space.queued).toMatchObject([{ action: 'repair', runId }]);
    expect((await space.latest(runId)).sideJob.repair).toEqual({ scope: 'site', twinsOnly: true });
  });

  test('is not repaired on every tick when a repair has not helped', async () => {
    space.set({ AEM_IDENTITY_REPAIR_TWINS: 'true' });
    await space.validated(runId, { 'twin-unlinked': 1 }, { repair: { dryRun: false } });
    expect([await space.tick(), space.queued]).toEqual([['not-verified'], []]);
  });
});

test('lost names start no repair, even where twins may be nested again', async () => {
  space.set({ AEM_IDENTITY_REPAIR_TWINS: 'true' });
  await space.validated(await space.run('completed'), { 'access-lost': 1, 'name-lost': 1 });
  expect([await space.tick(), space.queued]).toEqual([['not-verified'], []]);
});

describe('a run whose records will expire', () => {
  test('is warned of 90 days before, until it is renewed', async () => {
    const runId = await space.run('completed');
    space.wait(274 * DAYS);
    expect(await space.tick()).toEqual([]);
    space.wait(DAYS);
    expect(await space.tick()).toEqual(['expires-soon']);
    expect(space.errors).toEqual([expect.stringMatching(`2027-06-01.*aem-identity renew ${runId}`)]);
    await space.move(runId, 'completed', { renewedAt: Date.now() });
    expect(await space.tick()).toEqual([]);
  });

  test('is not warned of if it has no changes in AEM, or is forgotten', async () => {
    await space.run('planned');
    await space.run('rolled-back');
    const runId = await space.run('completed');
    await space.tick();
    await space.forget(runId);
    space.wait(300 * DAYS);
    expect(await space.tick()).toEqual([]);
  });
});

test('ticks catch up on a hundred old runs within the bandwidth, then read little and still see a change', async () => {
  const runIds = [];
  while (runIds.length < 100) runIds.push(await space.run('completed'));
  space.wait(HOURS);
  space.set({ AEM_IDENTITY_STATE_MB_PER_MINUTE: '0.125', AEM_IDENTITY_REVALIDATE_HOURS: '1' });
  expect([await space.tick(), await space.tick()]).toEqual([['catching-up'], ['validation-started']]);

  await space.move(runIds.at(-1), 'completed');
  await space.tick();
  expect(space.traffic).toBeLessThan(100 * 50);

  await space.move(runIds[0], 'rolling-back');
  space.wait(HOURS);
  expect(await space.tick()).toEqual(['revived']);
});
