import { AGENDAS, task } from '../../../../lib/engine/run/agenda';
import { aheadOf, runsBehind } from '../../../../lib/engine/run/runs-in-aem';

describe('records whose next batch is 5', () => {
  const working = (tasks) => ({ status: 'running', agenda: { tasks } });
  const HELD = { status: 'awaiting-cutover' };
  const WRITING = working([task('remove-members')]);

  it.each([
    ['are current at rest', HELD, 4, {}, false],
    ['are older than one more batch at rest', HELD, 5, {}, true],
    ['may await the receipt of one batch', WRITING, 5, {}, false],
    ['cannot await two', WRITING, 6, {}, true],
    ['await none before the cut-over has begun', working(AGENDAS.cutover()), 5, {}, true],
    ['await none in a rollback from rest', working(AGENDAS.rollback([], true)), 5, {}, true],
    ['await one in a rollback of interrupted work', working(AGENDAS.rollback(AGENDAS.cutover(), false)), 5, {}, false],
    ['are current if their checkpoint was overwritten', HELD, 5, { copy: { seq: 20 } }, false],
    ['are older if only the copy of a later checkpoint is left', HELD, 5, { copy: { seq: 23 } }, true],
    ['are not judged by an invocation that was overtaken', HELD, 9, { newer: { seq: 21 } }, false],
  ])('%s', async (_, state, batch, { copy, newer }: any, isOlder) => {
    const records: any = { afterBatch: async () => copy, checkpoint: async () => newer };
    const run: any = { runId: 'run-a', seq: 20, batch: 5, state };
    expect(Boolean(await aheadOf(records, run, [{ run: 'run-a', batch } as any]))).toBe(isOlder);
  });
});

describe("users' timestamps", () => {
  const plannedAt = '2024-02-28T10:00:00.123Z';
  const stamps = [plannedAt, '2034-02-28T10:00:00.123Z'];

  it('show one run, although only some of its users were handed over', () => {
    expect(runsBehind(stamps, [])).toEqual([{ run: 'run-of-20240228100000123', plannedAt }]);
  });

  it.each([[{ run: 'known', plannedAt }], [{ run: 'only in a ledger' }]])('show no further run beside %j', (known) => {
    expect(runsBehind(stamps, [known])).toEqual([]);
  });
});
