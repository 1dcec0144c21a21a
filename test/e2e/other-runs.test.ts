import type { RunSummary } from '../../lib/operations/control/view';
import { errorsOf, GOLD_TWIN, useClub } from './club';
import { useFaultRig } from './fault-rig';
import { codesFor, group } from './judge';
import { Lockstep } from './lockstep';
import { IDP } from './rig';

const rig = useFaultRig();
const { readers, setMembers, setNames, validate, repair, report } = useClub(rig);

const forget = ({ runId }: { runId: string }) => rig.operator.control('forget', { runId, confirm: true });

describe('a forgotten run', () => {
  it('does not block the rollback of an earlier one, and its twins are still validated', async () => {
    const first = await rig.migrate({ groups: ['gold'] });
    const second = await rig.migrate({ groups: ['silver'] });
    expect(await forget(second)).toHaveProperty('warning');
    expect(codesFor(await validate(), second.runId)).toEqual(['run-forgotten']);

    expect(await rig.ask('rollback', first)).toMatchObject({ status: 'rolled-back', verified: true });
    expect([await readers(), await readers('silver')]).toEqual([['ann', 'bob'], ['cat']]);
    await setMembers('silver');
    expect(errorsOf(await validate())).toEqual(['twin-unlinked silver']);
  });

  it('cannot hide a lock-out that is known, and the verdict names the run to mend', async () => {
    const first = await rig.migrate({ groups: ['gold'] });
    await rig.migrate({ groups: ['silver'] });
    await setNames('ann');
    expect((await validate()).validationFailure?.message).toContain(`migrated by ${first.runId}`);
    await expect(forget(first)).rejects.toMatchObject({ code: 'run-not-verified' });
    await repair();
    expect(await forget(first)).toMatchObject({ forgotten: true });
  });

  it('is never taken for an empty site', async () => {
    await forget(await rig.migrate());
    await expect(validate()).rejects.toMatchObject({ code: 'no-plan' });
    await rig.plan();
    expect(await validate()).toMatchObject({ verified: true });
  });
});

it('no run is verified once another has written, until the site is validated again', async () => {
  const { runId } = await rig.migrate({ groups: ['gold'] });
  const chain = await Lockstep.start(rig);
  await chain.advance();
  await chain.request('apply');
  await chain.advance('convert-users');
  expect(await rig.operator.status(runId)).toMatchObject({ verified: false });
  await chain.advance();
  expect(await rig.operator.status(runId)).toMatchObject({ verified: true });
});

it('plans for different groups apply in turn, and one whose memberships are migrated is stale', async () => {
  const [gold, silver, all] = [
    await rig.plan({ groups: ['gold'] }),
    await rig.plan({ groups: ['silver'] }),
    await rig.plan(),
  ];
  for (const planned of [gold, silver]) {
    expect(await rig.ask('apply', planned, { cutover: true })).toMatchObject({ status: 'completed', verified: true });
  }
  expect(await rig.ask('apply', all)).toMatchObject({ status: 'planned', stop: { code: 'plan-stale' } });
});

it.each(['blob.*', '*'])('a run whose records %s have expired breaks no list, and fails the verdict', async (lost) => {
  const old = await rig.migrate({ groups: ['gold'] });
  const recent = await rig.migrate({ groups: ['silver'] });
  await rig.callState('DELETE', `?matchData=run.${old.runId}.${lost}`);
  // No warm container lasts for a year.
  await rig.restartRuntime();

  expect((await rig.operator.runs()).map(({ runId }) => runId)).toContain(recent.runId);
  expect(errorsOf(await validate())).toEqual([`records-missing ${old.runId}`]);
  await forget(old);
  expect(await validate()).toMatchObject({ verified: true });
});

it('a renewal stores every record of the run again, and moves its expiry', async () => {
  const run = await rig.migrate();
  const records = await rig.stateKeys(`run.${run.runId}.*`);
  const stored = new Set<string>();
  rig.hooks.beforeState = async ({ method, key }) => void (method === 'PUT' && stored.add(key));
  const renewed = await rig.ask('renew', run);

  expect(records.length).toBeGreaterThan(10);
  expect(records.filter((key) => !stored.has(key) && !key.includes('.request.'))).toEqual([]);
  expect(renewed.expiresAt! > run.expiresAt!).toBe(true);
  expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back', verified: true });
});

it('a run whose AEM is gone can be ended and forgotten, and the audit trail says by whom', async () => {
  const { runId } = await rig.hold();
  rig.redeploy({ AEM_URL: `${rig.proxy.url}/elsewhere` });
  await rig.operator.ask('cancel', runId, { force: true });
  expect(await rig.quiet({ runId })).toMatchObject({ status: 'cancelled', active: false });
  expect(await report({ runId }, 'jsonl')).toMatch(/"cancel".*"the test"|"the test".*"cancel"/);
  await forget({ runId });
  expect(await rig.operator.runs()).toEqual<RunSummary[]>([]);
});

it('the IDs that were uploaded for a refused plan do not stay', async () => {
  const before = await rig.stateKeys('*');
  await expect(rig.operator.plan({ idp: IDP, limit: -1, lists: { users: ['ann'] } })).rejects.toThrow('limit');
  expect(await rig.stateKeys('*')).toEqual(before);
});

it("a requested validation that is interrupted takes no finding from the run's own", async () => {
  const chain = await Lockstep.start(rig);
  await chain.advance();
  await chain.request('apply');
  await chain.advance('convert-users');
  await chain.advance('validate-groups');
  await rig.sandbox.load({ groups: [{ id: 'vault', members: [GOLD_TWIN] }] });
  await chain.advance('conclude-validation');
  await chain.overrule('pause');
  await chain.overrule('validate');
  await chain.step();
  await chain.overrule('resume');
  await chain.advance();

  const run = await chain.status();
  expect(run).toMatchObject({ status: 'failed', verified: false });
  expect(errorsOf(run)).toEqual(['access-gained ann', 'access-gained bob']);
});

it('a run at work is not verified, and a plain apply does not continue into the cut-over', async () => {
  const chain = await Lockstep.start(rig);
  await chain.advance();
  await chain.request('apply', { cutover: true });
  await chain.advance('finish');
  expect(await chain.status()).toMatchObject({ status: 'running', verified: false });
  await chain.overrule('pause');
  await chain.overrule('apply');
  await chain.advance();
  expect(group(await rig.sandbox.dump(), 'gold').members).toEqual(['ann', 'bob', GOLD_TWIN]);

  await chain.request('apply', { cutover: true });
  await chain.advance();
  expect(await chain.status()).toMatchObject({ status: 'completed', verified: true });
});
