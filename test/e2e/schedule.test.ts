import { setTimeout as sleep } from 'node:timers/promises';
import { access, PORTAL, user } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();
beforeEach(() => rig.sandbox.load(PORTAL));

async function ringAlarm() {
  await rig.runtime.fire('aem-identity-alarm');
  await rig.runtime.idle();
}

/** A window of two hours that began an hour before the given number of hours from now. */
function windowIn(hours: number) {
  const time = (offset: number) => new Date(Date.now() + (hours + offset) * 3_600_000).toISOString().slice(11, 16);
  return { AEM_IDENTITY_WINDOW: `${time(-1)}-${time(1)}`, AEM_IDENTITY_TIME_ZONE: 'UTC' };
}

test('with default settings, the alarm changes nothing and starts nothing', async () => {
  const before = await rig.sandbox.dump();
  await ringAlarm();
  expect(await rig.operator.client.invoke('tick', {})).toEqual({ ok: true, open: true, notes: [] });
  expect(await rig.operator.runs()).toEqual([]);
  expect(await rig.sandbox.dump()).toEqual(before);
});

test('a chain that dies is paused outside the window, resumed inside it, and revived when it dies again', async () => {
  const before = await rig.sandbox.dump();
  const { runId } = await rig.plan();
  const stalling = { AEM_IDENTITY_STALL_SECONDS: '1' };
  rig.redeploy({ ...stalling, ...windowIn(6) });
  rig.hooks.deliveries = (action) => (action.endsWith('step2-users') ? 0 : 1);
  await rig.operator.ask('apply', runId);
  await rig.runtime.idle();
  await sleep(1_000);
  await ringAlarm();
  expect(await rig.operator.status(runId)).toMatchObject({ status: 'paused', pausedBy: 'scheduler' });

  rig.redeploy({ ...stalling, ...windowIn(0) });
  await ringAlarm();
  expect(await rig.operator.status(runId)).toMatchObject({ status: 'running', counts: { usersConverted: 0 } });

  delete rig.hooks.deliveries;
  await sleep(1_000);
  await ringAlarm();
  expect(await rig.operator.status(runId)).toMatchObject({ status: 'awaiting-cutover', verified: true });
  expect(access(await rig.sandbox.dump())).toEqual(access(before));
});

test('a sweep migrates a newcomer, keeps an exclusion, and does not come back after its rollback', async () => {
  rig.redeploy({ AEM_IDENTITY_SWEEP: 'cutover', AEM_IDENTITY_SWEEP_HOURS: '0.00001' });
  await rig.migrate({ exclude: ['bob'] });
  await rig.sandbox.load({
    users: [{ id: 'newcomer' }],
    groups: [{ id: 'empty', members: ['newcomer', `empty;${IDP}`] }],
  });
  const before = await rig.sandbox.dump();

  await ringAlarm();
  const [sweep] = await rig.operator.runs();
  const after = await rig.sandbox.dump();
  expect(sweep).toMatchObject({ status: 'completed', counts: { usersConverted: 1 } });
  expect(user(after, 'newcomer').externalPrincipalNames).toEqual([`empty;${IDP}`]);
  expect(user(after, 'bob').externalId).toBeUndefined();
  expect(access(after)).toEqual(access(before));

  await rig.ask('rollback', sweep);
  await ringAlarm();
  expect((await rig.operator.runs()).map(({ status }) => status)).toEqual(['rolled-back', 'completed']);
});
