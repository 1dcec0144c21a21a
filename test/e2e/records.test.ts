import { createHash } from 'node:crypto';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Index } from '../../lib/engine/plan/plan-index';
import type { Diagnosis } from '../../lib/operations/control/doctor';
import { decode } from '../../lib/platform/storage/codec';
import { CLUB, errorsOf, useClub } from './club';
import { access, codesFor, comparable, group, user } from './judge';
import { Lockstep } from './lockstep';
import { IDP, useRig, type Rig } from './rig';

type Run = { runId: string };

const MISSING = { kind: 'refused', code: 'records-missing' };

/** What happens to the records, and what the three commands then answer. */
function useRecords(rig: Rig) {
  const lose = () => rig.callState('DELETE', '?matchData=*');
  const doctor = async () =>
    (await rig.operator.control<Diagnosis>('doctor', { idp: IDP })).checks.find((check) => check.result === 'failed');
  return {
    lose,
    doctor,
    forget: ({ runId }: Run) => rig.operator.control('forget', { runId, confirm: true }),
    /** Returns a function that replaces the records with this copy. */
    async copy() {
      const values = await Promise.all((await rig.stateKeys('*')).map(async (key) => [key, await rig.state(key)]));
      return async () => {
        await lose();
        for (const [key, value] of values) await rig.state(key!, value);
      };
    },
    async expectRefusals(text: string) {
      const failure = { ...MISSING, message: expect.stringContaining(text) };
      expect(await doctor()).toMatchObject({ name: 'records', failure });
      const validation = await rig.operator.askSite('validate', undefined, {}).then(
        async (asked) => (await rig.operator.follow((asked as Run).runId)).validationFailure,
        ({ kind, code, message }) => ({ kind, code, message }),
      );
      expect(validation).toMatchObject(failure);
      expect(await rig.plan()).toMatchObject({ status: 'blocked', verified: false, stop: failure });
    },
  };
}

describe('on one pod', () => {
  const rig = useRig();
  const { readers, setMembers, setNames, validate, repair } = useClub(rig);
  const { lose, doctor, forget, copy, expectRefusals } = useRecords(rig);
  const dump = () => rig.sandbox.dump();
  const fileOf = (key: string) => join(rig.home, 'state', createHash('sha256').update(key).digest('hex'));

  describe('without the records', () => {
    it('a colleague with an empty home gets no verdict on a site whose users are locked out', async () => {
      const { runId } = await rig.migrate();
      await setNames('ann');
      await rig.sandbox.dropLedger();
      await lose();
      expect(await readers()).toEqual(['bob']);

      for (const args of [['doctor', '--idp', IDP], ['plan', '--idp', IDP], ['validate']]) {
        const { code, stdout, stderr } = await rig.cli([...args, '--json']);
        expect([args[0], code]).toEqual([args[0], 3]);
        expect(stdout).toContain('"records-missing"');
        expect(stderr).toContain(`aem-identity forget ${runId} --yes`);
      }
      expect((await rig.cli(['explain', 'ann'])).stdout).toContain('records-missing');
    });

    it('giving them up lets the site be planned, and leaves a warning', async () => {
      const run = await rig.migrate({ groups: ['gold'] });
      await lose();
      await expectRefusals(run.runId);
      await expect(forget({ runId: 'run-0123456789' })).rejects.toMatchObject({ code: 'unknown-run' });
      await expect(rig.operator.control('forget', { runId: run.runId })).rejects.toThrow('--yes');
      expect(await forget(run)).toHaveProperty('warning');

      expect(await doctor()).toBeUndefined();
      const next = await rig.migrate();
      expect([next.verified, codesFor(next, run.runId)]).toEqual([true, ['run-forgotten']]);
      expect([await readers(), await readers('silver')]).toEqual([['ann', 'bob'], ['cat']]);
    });

    it("a run is not verified, and a plan is not applied, beside someone else's run", async () => {
      await rig.migrate({ groups: ['gold'] });
      const planned = await rig.plan();
      const putBack = await copy();
      const theirs = await rig.migrate({ groups: ['silver'] });
      await putBack();

      expect(errorsOf(await validate())).toEqual([`records-missing ${theirs.runId}`]);
      expect(await rig.ask('apply', planned)).toMatchObject({ status: 'planned', stop: MISSING });
    });

    it("a run is not rolled back from under someone else's later run", async () => {
      const ours = await rig.migrate({ groups: ['gold'] });
      const putBack = await copy();
      const theirs = await rig.migrate({ groups: ['silver'] });
      await putBack();
      const before = await dump();

      expect(await rig.ask('rollback', ours)).toMatchObject({ status: 'completed', stop: MISSING });
      expect(await dump()).toEqual(before);
      await forget(theirs);
      expect(await rig.ask('rollback', ours)).toMatchObject({ status: 'rolled-back' });
    });

    it('a run that is wholly rolled back is no obstacle, and one that had to keep a name is', async () => {
      await rig.ask('rollback', await rig.migrate());
      await rig.sandbox.dropLedger();
      await lose();
      const second = await rig.migrate();
      expect(second).toMatchObject({ status: 'completed', verified: true });

      await setNames('ann');
      await rig.ask('rollback', second);
      await lose();
      await expectRefusals(second.runId);
    });

    it("the guide's routes and the Java service are no obstacle", async () => {
      await rig.post(`step1?groupPath=${encodeURIComponent(group(await dump(), 'gold').path)}&idpName=${IDP}`);
      await Promise.all(['ann', 'bob'].map((id) => rig.post(`step2?userId=${id}&idpName=${IDP}`)));
      for (const id of ['dan', 'eve', 'fay']) await rig.sandbox.callService('createUser', id, IDP);
      expect(user(await dump(), 'bob').externalId).toBeDefined();
      expect(await rig.migrate()).toMatchObject({ status: 'completed', verified: true });
    });

    it('a run that would go on unattended is blocked before its plan', async () => {
      await rig.migrate({ groups: ['gold'] });
      const before = await dump();
      await lose();
      const { runId } = await rig.operator.client.invoke<Run>('plan', { idp: IDP, through: 'cutover' });
      expect(await rig.quiet({ runId })).toMatchObject({ status: 'blocked', verified: false, stop: MISSING });
      expect(await dump()).toEqual(before);
    });
  });

  describe('after release 0.2.0, whose ledger is gone', () => {
    /** Leaves the users and groups as they are, and nothing else in AEM. */
    async function keepOnlyIdentities() {
      const { users, groups } = await dump();
      const isOurs = ({ id }: { id: string }) => /^(ann|bob|cat|gold|silver)/.test(id);
      await rig.sandbox.reset();
      await rig.sandbox.load(CLUB);
      await rig.sandbox.load({
        users: users.filter(isOurs).map(({ id, externalId, externalPrincipalNames, lastSynced, lastDynamicSync }) => ({
          ...{ id, externalId, externalPrincipalNames, lastSynced, lastDynamicSync },
        })),
        groups: groups.filter(isOurs).map(({ id, externalId, members }) => ({ id, externalId, members })),
      });
    }

    it.each([false, true])('the timestamps of its users show the run (handed over: %s)', async (isHandedOver) => {
      const run = await rig.migrate();
      const { counts } = isHandedOver ? await rig.ask('handover', run) : run;
      expect(counts.usersHandedOver).toBe(isHandedOver ? 3 : 0);
      await keepOnlyIdentities();
      await lose();

      const runId = `run-of-${run.createdAt.replace(/\D/g, '')}`;
      await expectRefusals(runId);
      await forget({ runId });
      expect(await rig.plan()).toMatchObject({ status: 'planned' });
    });

    it('the first check with the records marks the run in AEM', async () => {
      const { runId } = await rig.migrate({ users: ['cat'] });
      await keepOnlyIdentities();
      expect(await doctor()).toBeUndefined();
      await lose();
      await expectRefusals(runId);
    });
  });

  describe('with a damaged record', () => {
    async function chunkOf({ runId }: Run, table: 'users' | 'memberships') {
      const index = decode(await rig.state(`run.${runId}.blob.${(await rig.latestCheckpoint(runId)).plan}`)) as Index;
      return `run.${runId}.blob.${index[table][0]!.blob}`;
    }
    const flip = async (key: string) =>
      rig.state(
        key,
        (await rig.state(key)).replace(/(?<=^.{20})./, (letter) => (letter === 'A' ? 'B' : 'A')),
      );

    it.each([
      ['users', 'damaged'],
      ['memberships', 'damaged'],
      ['memberships', 'gone'],
    ] as const)('a chunk of %s that is %s is named, and the run can no longer be undone', async (table, state) => {
      const run = await rig.migrate();
      const key = await chunkOf(run, table);
      await (state === 'gone' ? rig.callState('DELETE', `/data/${key}`) : flip(key));

      await expectRefusals(`${key} is ${state}`);
      expect(await validate()).toMatchObject({
        verified: false,
        validationFailure: { message: expect.stringContaining('can no longer be undone') },
      });
      await forget(run);
      expect(await rig.plan()).toMatchObject({ status: 'planned' });
    });

    it('a run that loses a chunk after its plan is not cut over', async () => {
      const planned = await rig.plan();
      await flip(await chunkOf(planned, 'memberships'));
      expect(errorsOf(await rig.ask('apply', planned))).toEqual([`records-missing ${planned.runId}`]);
      expect(await rig.ask('cutover', planned)).toMatchObject({ status: 'awaiting-cutover', stop: MISSING });
      expect(group(await dump(), 'gold').members).toContain('ann');
    });

    it('a checkpoint whose file is damaged is named with its file, and the run can be given up', async () => {
      const run = await rig.migrate();
      const file = fileOf(`run.${run.runId}.checkpoint.${(await rig.latestCheckpoint(run.runId)).seq}`);
      writeFileSync(file, 'nonsense');
      await expectRefusals(file);
      expect(await rig.cli(['forget', run.runId, '--yes'])).toMatchObject({ code: 0 });
      expect(await rig.plan()).toMatchObject({ status: 'planned' });
      rmSync(file);
    });
  });

  describe.each(['kept', 'lost'])('with older records, and the ledger %s', (ledger) => {
    const ageLedger = async () => ledger === 'lost' && rig.sandbox.dropLedger();

    it.each(['planned', 'held'])('a rollback from a copy of the %s run undoes all of it', async (moment) => {
      const before = await dump();
      const run = await (moment === 'held' ? rig.hold() : rig.plan());
      const putBack = await copy();
      await rig.ask('apply', run, { cutover: true });
      await putBack();
      await ageLedger();

      await expectRefusals('older than AEM');
      expect((await repair()).validationFailure).toMatchObject(MISSING);
      expect(await rig.ask('apply', run, { cutover: true })).toMatchObject({ verified: false, stop: MISSING });
      const undone = await rig.ask('rollback', run);
      expect(undone).toMatchObject({ status: 'rolled-back', verified: true, counts: { usersReverted: 3 } });
      expect(codesFor(undone, run.runId)).toEqual(['records-older']);
      expect(comparable(await dump())).toEqual(comparable(before));
      expect(await rig.migrate()).toMatchObject({ status: 'completed', verified: true });
    });

    it('a copy of a paused run is not resumed, and is rolled back', async () => {
      const before = await dump();
      const chain = await Lockstep.start(rig);
      await chain.advance();
      await chain.request('apply', { cutover: true });
      await chain.advance('convert-users');
      await chain.overrule('pause');
      delete rig.hooks.deliveries;
      const putBack = await copy();
      await rig.ask('resume', chain);
      await putBack();
      await ageLedger();

      expect((await rig.ask('resume', chain)).stop?.message).toMatch(/older than AEM.*aem-identity rollback/);
      expect(await rig.ask('rollback', chain)).toMatchObject({ status: 'rolled-back', verified: true });
      expect(comparable(await dump())).toEqual(comparable(before));
    });

    it('the rollback does not give back a membership that was revoked during the hold', async () => {
      const run = await rig.hold();
      const putBack = await copy();
      await setMembers('gold', 'ann', `gold;${IDP}`);
      await rig.ask('cutover', run);
      const migrated = await dump();
      await putBack();
      await ageLedger();

      await rig.ask('rollback', run);
      expect(access(await dump())).toEqual(access(migrated));
      expect(group(await dump(), 'gold').members).toEqual(['ann']);
    });
  });

  it('a file that cannot be written is named, with the cause', async () => {
    const { runId } = await rig.plan();
    const folder = join(rig.home, 'state');
    rig.hooks.beforeState = async ({ method }) => void (method === 'PUT' && renameSync(folder, `${folder}.away`));
    const failure = await rig.operator.ask('apply', runId).catch((error: unknown) => error);
    renameSync(`${folder}.away`, folder);
    expect(failure).toMatchObject({
      code: 'local-file-failed',
      message: expect.stringContaining(`Cannot write ${fileOf(`run.${runId}.request.apply`)} (ENOENT`),
    });
  });
});

describe('on two pods', () => {
  const rig = useRig({ sandbox: { pods: 2 }, env: { AEM_IDENTITY_POD_WAIT_SECONDS: '5' } });
  const { lose, copy, expectRefusals } = useRecords(rig);

  it('a rollback with records from before the cut-over restores every pod, also after one was replaced', async () => {
    await rig.sandbox.seed(CLUB);
    const before = comparable(await rig.sandbox.dump());
    const run = await rig.hold();
    const putBack = await copy();
    await rig.ask('cutover', run);
    await rig.sandbox.sync.settled();
    await rig.sandbox.replacePod(1);
    await putBack();

    expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back', verified: true });
    await rig.sandbox.sync.settled();
    for (const pod of rig.sandbox.pods) expect(comparable(await pod.dump())).toEqual(before);
  });

  it('AEM remembers a run after every pod was replaced, until it is rolled back', async () => {
    const replacePods = async () => {
      await rig.sandbox.sync.settled();
      for (const pod of [1, 2]) await rig.sandbox.replacePod(pod);
    };
    await rig.sandbox.seed(CLUB);
    await rig.ask('rollback', await rig.migrate());
    await replacePods();
    await lose();

    const { runId, verified } = await rig.migrate({ users: ['cat'] });
    expect(verified).toBe(true);
    await replacePods();
    await lose();
    await expectRefusals(runId);
  });
});
