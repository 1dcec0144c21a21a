import type { RunView } from '../../lib/operations/control/view';
import { runGuideProcedure } from '../../local/sandbox/comparison';
import type { SyncPackage } from '../../local/sandbox/pods/packages';
import { CLUB, errorsOf, GOLD_TWIN } from './club';
import { codesFor, group, user } from './judge';
import { Lockstep } from './lockstep';
import { readersOnPods, settledDumps, thereAndBack, watchLogins } from './pod-judge';
import { IDP, useRig } from './rig';

const MODES = ['keep', 'replace'] as const;

/** Small batches, so that groups are written more than once. The waits end as soon as the packages arrive. */
const PATIENT = { AEM_IDENTITY_BATCH_SIZE: '8', AEM_IDENTITY_SYNC_WAIT_SECONDS: '30' };
const IMPATIENT = { AEM_IDENTITY_SYNC_WAIT_SECONDS: '2', AEM_IDENTITY_POD_WAIT_SECONDS: '3' };

describe('on two pods', () => {
  const rig = useRig({ sandbox: { pods: 2 }, env: IMPATIENT });
  beforeEach(() => rig.sandbox.seed(CLUB));

  const askSite = async (kind: 'validate' | 'repair', options = {}) =>
    rig.operator.follow(((await rig.operator.askSite(kind, undefined, options)) as RunView).runId);
  const isGroup = ({ kind }: SyncPackage) => kind === 'group';

  /** The pod that a run writes to, and the other one. */
  async function podsOf({ runId }: { runId: string }) {
    const { instance } = await rig.latestCheckpoint(runId);
    const [home, other] = [true, false].map((isHome) =>
      rig.sandbox.pods.find((pod) => (pod.instance === instance) === isHome),
    );
    return { home: home!, other: other! };
  }

  /** Makes a change on the other pod whose package stays on its way while `meanwhile` runs, and arrives afterwards. */
  async function crossing(run: RunView, change: object, meanwhile: () => Promise<unknown>) {
    const { other } = await podsOf(run);
    rig.sandbox.sync.hold(({ from, kind }) => from === other.number && kind !== 'other');
    await other.load(change);
    await rig.sandbox.sync.settled();
    await meanwhile();
    await rig.sandbox.sync.release(([stale]) => [stale!]);
    await rig.sandbox.sync.resume();
  }

  /** Has the other pod ship a group with a joiner, as if just after the run had compared the members. It stays on its way. */
  async function joinUnseen(run: RunView, members: string[]) {
    const { sync } = rig.sandbox;
    const { other } = await podsOf(run);
    await rig.sandbox.load({ users: [{ id: 'dan' }] });
    await sync.settled();
    sync.hold(({ from, kind }) => from === other.number && kind === 'group');
    await other.load({ groups: [{ id: 'gold', members: [...members, 'dan'] }] });
    await sync.settled();
    sync.setMode('off');
    await other.load({ groups: [{ id: 'gold', members }] });
    await sync.settled();
    sync.setMode('keep');
  }

  describe('with packages delayed and shuffled', () => {
    beforeAll(() => rig.useSettings(PATIENT));
    afterAll(() => rig.useSettings(IMPATIENT));

    test.each(MODES)('no login is wrong through a run and its rollback (%s)', async (mode) => {
      expect.hasAssertions();
      await rig.sandbox.reset();
      await thereAndBack(rig, mode);
    });

    test("the same judge catches the guide's procedure losing access on pod 2", async () => {
      const wrong = await watchLogins(rig);
      rig.sandbox.takeOut(2);
      rig.sandbox.sync.hold(({ kind }) => kind === 'user');
      await runGuideProcedure(rig.sandbox);
      await rig.sandbox.sync.settled();

      expect(wrong).toContain('ann on pod 2, after the group gold');
    });

    test('status names what is missing, and a rollback takes no name while a pod lacks the restored members', async () => {
      const run = await rig.migrate();
      const { other } = await podsOf(run);
      const wrong = await watchLogins(rig);
      rig.sandbox.sync.hold(isGroup);
      await rig.operator.ask('rollback', run.runId);

      await rig.until(run, ({ progress }) =>
        progress?.waiting?.includes(`3 restored member(s) missing on pod ${other.instance}`),
      );
      expect(user(await other.dump(), 'ann').externalPrincipalNames).toEqual([GOLD_TWIN]);
      await rig.sandbox.sync.resume();

      expect(await rig.operator.follow(run.runId)).toMatchObject({ status: 'rolled-back', verified: true });
      expect(wrong).toEqual([]);
    });

    test.each(MODES)("a revocation of someone's last group reaches the other pod (%s)", async (mode) => {
      rig.sandbox.sync.setMode(mode);
      const held = await rig.hold();
      await (await podsOf(held)).other.load({ groups: [{ id: 'gold', members: ['ann', GOLD_TWIN] }] });
      expect(await rig.ask('cutover', held)).toMatchObject({ verified: true, counts: { namesWithdrawn: 1 } });
      await rig.sandbox.callService('revoke', 'cat', 'silver', IDP);

      expect([await readersOnPods(rig), await readersOnPods(rig, 'silver')]).toEqual([
        ['ann', 'ann'],
        ['', ''],
      ]);
      expect((await askSite('validate')).verified).toBe(true);
    });
  });

  describe('when the sync does not deliver', () => {
    test('doctor and the plan tell pods that share users from pods that do not, and count them', async () => {
      const doctor = async (...flags: string[]) => (await rig.cli(['doctor', '--idp', IDP, '--json', ...flags])).json;
      expect(await doctor()).toMatchObject({ status: 'ready', pods: { seen: 2, situation: 'sharing' } });
      expect((await doctor('--pods', '3')).checks).toContainEqual(
        expect.objectContaining({ name: 'pods', failure: expect.objectContaining({ code: 'pods-missing' }) }),
      );
      rig.sandbox.sync.setMode('off');
      expect((await doctor()).pods).toEqual({ seen: 2, situation: 'not-sharing' });
      expect((await rig.cli(['plan', '--idp', IDP])).stdout).toMatch(/2 publish pods answer\. They do not share users/);
    });

    test('pods that share nothing: apply ends, the cut-over is refused, and the rollback is exact', async () => {
      rig.sandbox.sync.setMode('off');
      const before = await settledDumps(rig);
      const held = await rig.hold();
      const refused = await rig.ask('cutover', held);

      for (const run of [held, refused]) {
        expect(run).toMatchObject({ status: 'awaiting-cutover', verified: false, stop: { code: 'instances-diverge' } });
      }
      expect(codesFor(held, IDP)).toEqual(expect.arrayContaining(['pods-not-sharing', 'instances-diverge']));
      expect(refused.counts).toMatchObject({ usersConverted: 3, membershipsRemoved: 0 });
      expect(await rig.ask('rollback', held)).toMatchObject({ status: 'rolled-back', verified: true });
      expect(await settledDumps(rig)).toEqual(before);
    });

    test('a sync in one direction only is not taken for a working one, unless the operator turns the markers off', async () => {
      rig.sandbox.sync.hold(({ from, kind }) => from === 2 && kind === 'other');
      const held = await rig.hold();
      expect(held).toMatchObject({ verified: false, pods: { situation: 'not-sharing' } });

      rig.redeploy({ AEM_IDENTITY_POD_MARKERS: 'false' });
      expect(await rig.ask('cutover', held)).toMatchObject({ status: 'completed', verified: true });
    });

    test('a rollback does not undo a revocation that has not arrived, and can be finished on each pod directly', async () => {
      const run = await rig.migrate();
      const { home, other } = await podsOf(run);
      rig.sandbox.sync.setMode('off');
      await other.callService('revoke', 'ann', 'gold', IDP);

      const stop = { message: expect.stringContaining('the revocation of ann from gold has not reached') };
      expect(await rig.ask('rollback', run)).toMatchObject({
        status: 'failed',
        stop,
        counts: { membershipsRestored: 0 },
      });
      await home.callService('revoke', 'ann', 'gold', IDP);
      expect((await rig.ask('resume', run, { skipWait: true })).status).toBe('rolled-back');

      const [first, second] = await settledDumps(rig);
      expect([await readersOnPods(rig), group(first!, 'gold').members, second]).toEqual([
        ['bob', 'bob'],
        ['bob'],
        first,
      ]);
    });

    test('a sync that stops in the hold: nothing is removed, and the message says why', async () => {
      const held = await rig.hold();
      rig.sandbox.sync.hold();

      expect(await rig.ask('cutover', held)).toMatchObject({
        status: 'awaiting-cutover',
        verified: false,
        counts: { membershipsRemoved: 0 },
        stop: { message: expect.stringContaining('Data Synchronization is off, has stopped') },
      });
      await rig.sandbox.sync.resume();
      expect(await rig.ask('cutover', held)).toMatchObject({ status: 'completed', verified: true });
    });

    test('a backlog that drains for longer than the wait is waited out', async () => {
      await rig.sandbox.seed({ users: ['u1', 'u2', 'u3'].map((id) => ({ id })) });
      const plan = await rig.plan();
      rig.sandbox.sync.hold(({ kind }) => kind === 'user');
      await rig.operator.ask('apply', plan.runId);

      for (let left = 6; left > 0; left--) {
        await rig.until(plan, ({ progress }) => progress?.waiting?.includes(`(${left} converted user(s)`));
        await new Promise((resolve) => setTimeout(resolve, 400));
        await rig.sandbox.sync.release(([next]) => [next!]);
      }
      expect(await rig.operator.follow(plan.runId)).toMatchObject({ status: 'awaiting-cutover', verified: true });
    });

    test('a removal that is stuck stops the run and its rollback, which go on when it has arrived', async () => {
      const held = await rig.hold();
      const wrong = await watchLogins(rig);
      rig.sandbox.sync.hold(isGroup);
      const stop = {
        message: expect.stringMatching(/3 removal\(s\) missing on pod .*, such as .* delivers other changes/),
      };

      expect(await rig.ask('cutover', held)).toMatchObject({ status: 'failed', stop });
      expect(await rig.ask('rollback', held)).toMatchObject({
        status: 'failed',
        stop,
        counts: { membershipsRestored: 0 },
      });
      await rig.sandbox.sync.resume();
      expect(await rig.ask('resume', held)).toMatchObject({ status: 'rolled-back', verified: true });
      expect(wrong).toEqual([]);
    });

    test('a name that a pod loses after the last validation keeps the stored membership', async () => {
      const chain = await Lockstep.start(rig, { through: 'cutover' });
      await chain.advance('remove-members');
      rig.sandbox.sync.hold(({ kind }) => kind === 'user');
      await (await podsOf(chain)).other.load({ users: [{ id: 'ann', externalPrincipalNames: ['other'] }] });
      await chain.advance();

      expect(await chain.status()).toMatchObject({ status: 'failed', counts: { membershipsRemoved: 0 } });
      expect(await readersOnPods(rig)).toEqual(['ann bob', 'ann bob']);
    });

    test('a member whom only the other pod has is not overwritten by step 1 or step 3, unless the operator says so', async () => {
      const plan = await rig.plan();
      const { other } = await podsOf(plan);
      const stop = { message: expect.stringContaining('different members in 1 group(s): gold') };
      rig.sandbox.sync.hold();
      await other.load({ groups: [{ id: 'gold', members: ['ann', 'bob', 'cat'] }] });

      expect(await rig.ask('apply', plan)).toMatchObject({ status: 'failed', stop, counts: { twinsCreated: 0 } });
      await rig.sandbox.sync.resume();
      await rig.ask('resume', plan);
      rig.sandbox.sync.hold(({ from, kind }) => from === other.number && kind !== 'other');
      await other.load({
        users: [{ id: 'dan' }],
        groups: [{ id: 'gold', members: ['ann', 'bob', 'cat', 'dan', GOLD_TWIN] }],
      });

      expect(await rig.ask('cutover', plan)).toMatchObject({
        status: 'failed',
        stop,
        counts: { membershipsRemoved: 0 },
      });
      expect((await rig.ask('resume', plan, { skipWait: true })).status).toBe('completed');
    });
  });

  describe('when writes cross', () => {
    test('an old copy of a user takes the name away after the cut-over, and repair mends it', async () => {
      rig.sandbox.sync.setMode('replace');
      const plan = await rig.plan();
      const cutOver = () => rig.ask('apply', plan, { cutover: true });
      await crossing(plan, { users: [{ id: 'ann', lastSynced: '2020-01-01T00:00:00.000Z' }] }, cutOver);

      expect((await readersOnPods(rig)).sort()).toEqual(['ann bob', 'bob']);
      expect(errorsOf(await askSite('validate'))).toContain('access-lost ann');
      expect((await askSite('repair')).verified).toBe(true);
      expect(await readersOnPods(rig)).toEqual(['ann bob', 'ann bob']);
    });

    test('an old copy of a group stores members again on one pod, and repair gives every pod its joiner', async () => {
      const chain = await Lockstep.start(rig, { through: 'cutover' });
      await chain.advance('remove-members');
      await joinUnseen(await chain.status(), ['ann', 'bob', GOLD_TWIN]);
      await chain.advance();
      await rig.sandbox.sync.resume();
      delete rig.hooks.deliveries;

      expect(errorsOf(await askSite('validate'))).toEqual(['member-stored-again ann', 'member-stored-again bob']);
      expect((await askSite('repair')).verified).toBe(true);
      expect(await readersOnPods(rig)).toEqual(['ann bob dan', 'ann bob dan']);
    });

    test('an old copy of a group takes restored members away after the rollback: a loss that repair mends', async () => {
      rig.sandbox.sync.replayOwn(true);
      const run = await rig.migrate();
      await joinUnseen(run, [GOLD_TWIN]);
      expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back', verified: true });
      await rig.sandbox.sync.resume();

      expect(await readersOnPods(rig)).toEqual(['dan', 'dan']);
      expect(errorsOf(await askSite('validate'))).toEqual(['access-lost ann', 'access-lost bob']);
      expect((await askSite('repair')).verified).toBe(true);
      expect(await readersOnPods(rig)).toEqual(['ann bob dan', 'ann bob dan']);
    });

    test('one that arrives before the names go is no revocation: the members are stored again first', async () => {
      const chain = await Lockstep.start(rig, { through: 'cutover' });
      await chain.advance();
      await chain.request('rollback');
      await chain.advance('revert-users');
      await (await podsOf(chain)).other.load({ groups: [{ id: 'gold', members: [GOLD_TWIN] }] });
      await rig.sandbox.sync.settled();
      const wrong = await watchLogins(rig);
      await chain.advance();

      const run = await chain.status();
      expect([run.status, run.verified, codesFor(run, 'ann'), wrong]).toEqual([
        'rolled-back',
        true,
        ['restored-again'],
        [],
      ]);
    });

    test('pods that disagree about a user for good are not verified until that is accepted', async () => {
      const run = await rig.migrate();
      rig.sandbox.sync.setMode('off');
      await (await podsOf(run)).other.load({ groups: [{ id: 'gold', members: ['cat', GOLD_TWIN] }] });
      await rig.sandbox.sync.settled();
      rig.sandbox.sync.setMode('keep');

      expect(errorsOf(await askSite('validate'))).toEqual(['user-differs cat']);
      expect((await askSite('validate', { accept: ['cat'] })).verified).toBe(true);
    });
  });

  describe('when a pod goes away', () => {
    test('the run goes on with another pod, repeats the batch that was never shipped, and names the old pod', async () => {
      const wrong = await watchLogins(rig);
      const chain = await Lockstep.start(rig, { through: 'cutover' });
      await chain.advance('remove-members');
      const { home } = await podsOf(chain);
      const old = home.instance;
      rig.sandbox.sync.setMode('off');
      await chain.step();
      await rig.sandbox.sync.settled();
      await rig.sandbox.replacePod(home.number);
      rig.sandbox.sync.setMode('keep');
      await chain.advance();

      const run = await chain.status();
      expect(run).toMatchObject({ status: 'completed', verified: true, counts: { membershipsRemoved: 3 } });
      expect([codesFor(run, old), wrong]).toEqual([['pod-gone'], []]);
    });

    test('a late batch is refused by every pod once a rollback has begun, and by a silent pod once it has expired', async () => {
      const held = await rig.hold();
      const { home, other } = await podsOf(held);
      const { batch } = await rig.latestCheckpoint(held.runId);
      const stamps = { stamp: held.createdAt, handoverStamp: held.createdAt };
      const late = {
        run: held.runId,
        epoch: 1,
        batch,
        policy: { idp: IDP },
        ...stamps,
        items: [{ user: 'ann', group: 'gold' }],
      };
      const refusalOf = async (pod: typeof home, more = {}) =>
        (await rig.post('remove-members', { ...late, ...more }, undefined, pod.url)).json.error?.code;

      expect([await refusalOf(other), await refusalOf(home, { expiresAt: Date.now() })]).toEqual([
        'ledger-lost',
        'batch-expired',
      ]);
      await rig.ask('rollback', held);
      expect([await refusalOf(other), await refusalOf(home)]).toEqual(['stale-batch', 'stale-batch']);
    });

    test('with fewer pods than stated, the run stops and names the silent one', async () => {
      const held = await rig.hold({ pods: 2 });
      const { other } = await podsOf(held);
      rig.sandbox.takeOut(other.number);

      const stop = { code: 'pods-missing', message: expect.stringContaining(other.instance) };
      expect(await rig.ask('cutover', held)).toMatchObject({
        verified: false,
        stop,
        counts: { membershipsRemoved: 0 },
      });
      expect(await rig.ask('cutover', held, { pods: 1 })).toMatchObject({ status: 'completed' });
    });

    test('a pod that was silent during a rollback keeps no name, and a second rollback clears the rest', async () => {
      const before = await settledDumps(rig);
      const run = await rig.migrate();
      const { other } = await podsOf(run);
      rig.sandbox.takeOut(other.number);
      rig.sandbox.sync.hold(({ kind }) => kind === 'removal');
      await rig.ask('rollback', run);
      await rig.sandbox.sync.settled();
      rig.sandbox.sync.setMode('off');
      await other.load({ groups: [{ id: 'gold', members: ['ann', 'bob', GOLD_TWIN] }] });
      await rig.sandbox.sync.settled();
      rig.sandbox.sync.setMode('keep');
      rig.sandbox.putBack(other.number);

      expect(user(await other.dump(), 'ann')).toMatchObject({
        externalId: `ann;${IDP}`,
        externalPrincipalNames: ['everyone'],
      });
      expect(errorsOf(await askSite('validate'))).toEqual(
        expect.arrayContaining(['conversion-remains ann', 'twin-remains gold']),
      );
      expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back', verified: true });
      expect(await settledDumps(rig)).toEqual(before);
    });

    test('when every ledger is gone, a held run still keeps others out, and runs are still undone newest first', async () => {
      const dropLedgers = () => Promise.all(rig.sandbox.pods.map((pod) => pod.dropLedger()));
      const [first, second] = [await rig.hold({ groups: ['gold'] }), await rig.plan({ groups: ['silver'] })];
      await dropLedgers();
      expect((await rig.ask('apply', second)).stop).toMatchObject({ code: 'ledger-owned' });

      await rig.ask('cancel', first);
      await rig.ask('apply', second);
      await rig.ask('cancel', second);
      await dropLedgers();
      expect((await rig.ask('rollback', first)).stop).toMatchObject({ code: 'newer-run' });
      for (const run of [second, first]) expect((await rig.ask('rollback', run)).status).toBe('rolled-back');
    });
  });
});
