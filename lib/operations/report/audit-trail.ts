import { isDeepStrictEqual } from 'node:util';
import type { WriteRoute } from '../../platform/aem/protocol';
import { explain } from '../../engine/findings/finding';
import { readPage } from '../../engine/run/finding-pages';
import { Plan } from '../../engine/plan/plan';
import { LIST_NAMES } from '../../engine/plan/spec';
import { printableJson } from '../../platform/text/printable';
import type { Checkpoint } from '../../engine/run/checkpoint';
import { CHANGES } from './changes';
import { isoTime, readCheckpoint, type Format, type Snapshot } from './format';
import { agendaOf } from '../../engine/run/state';
import { stopOf, verdictOn } from '../../engine/run/verdict';

/** The checkpoint before the one that is written next. */
interface Position {
  previous?: Checkpoint;
}

type Entry = { type: string } & Record<string, unknown>;

/** JSON Lines: each checkpoint in turn, with what was asked, changed and found since the one before. */
export const auditTrail: Format<Position> = {
  start: () => ({}),
  async step(snapshot, { previous }) {
    const current = await readCheckpoint(snapshot.records, previous ? previous.seq + 1 : 0);
    const last = current.seq === snapshot.run.seq;
    const entries: Entry[] = [
      describeEvent(snapshot, current),
      ...(previous ? await findChanges(snapshot, previous, current) : []),
      ...(await findFindings(snapshot, previous, current)),
      ...describeResults(previous, current),
      ...(last ? [{ type: 'end', status: current.state.status, counts: current.counts }] : []),
    ];
    const at = isoTime(current.at);
    return {
      lines: entries.map((entry) => () => `${printableJson({ at, seq: current.seq, ...entry })}\n`),
      next: last ? undefined : { previous: current },
    };
  },
};

function describeEvent({ plan: { spec } }: Snapshot, { event, runId, instance, state, pace }: Checkpoint): Entry {
  switch (event.type) {
    case 'created': {
      const { createdBy: by, createdAt: askedAt, aemUrl, policy, limit, timestamps } = spec;
      const lists = LIST_NAMES.filter((name) => spec.lists[name]);
      const followUps = agendaOf(state)?.followUps;
      const options = { ...policy, lists, limit, timestamps, followUps, maxRate: pace.maxRate };
      return { type: 'request', kind: 'plan', by, askedAt, effective: true, runId, aemUrl, ...options };
    }
    case 'request': {
      const { id: requestId, at, ...request } = event.request;
      return { type: 'request', ...request, askedAt: isoTime(at), effective: event.effective, requestId };
    }
    case 'batch':
      return { type: 'batch', phase: event.phase, items: event.items, ms: event.ms, instance };
    case 'failure':
      return { type: 'failure', phase: event.phase, code: event.failure.code, message: event.failure.message };
    case 'revived':
    case 'ledger-freed':
      return event;
  }
}

/** The changes of a batch are those that the journal has after the batch, and did not have before it. */
async function findChanges({ records }: Snapshot, previous: Checkpoint, current: Checkpoint): Promise<Entry[]> {
  const { event } = current;
  if (event.type !== 'batch' || !Object.hasOwn(CHANGES, event.phase) || event.items === 0) return [];
  const changesBy = async (run: Checkpoint) =>
    CHANGES[event.phase as WriteRoute](run, await Plan.open(records, run.plan), event.chunk);
  const before = await changesBy(previous);
  // If the ledger is lost, a rollback or a cancel assumes that the unfinished batch was saved, and counts nothing.
  const [task] = agendaOf(previous.state)?.tasks ?? [];
  const assumed = task && 'receiptOnly' in task && isDeepStrictEqual(previous.counts, current.counts);
  return (await changesBy(current)).flatMap((change, row) =>
    change && !isDeepStrictEqual(change, before[row])
      ? { type: 'change', ...change, ...(assumed && { inDoubt: true }) }
      : [],
  );
}

async function findFindings(
  { records, run }: Snapshot,
  previous: Checkpoint | undefined,
  current: Checkpoint,
): Promise<Entry[]> {
  const { validation } = current;
  const entries: Entry[] = [];
  const add = async (from: number, to: number, origin: object): Promise<void> => {
    for (let page = from; page < to; page++) {
      for (const { type: about, ...finding } of (await readPage(records, current, page)).map(explain)) {
        entries.push({ type: 'finding', about, ...finding, ...origin });
      }
    }
  };
  const validated = validation?.findings.pages ?? 0;
  const told = previous?.validation?.pass === validation?.pass ? (previous?.validation?.findings.pages ?? 0) : 0;
  await add(told, validated, { validation: validation?.pass, superseded: validation?.pass !== run.validation?.pass });
  await add(validated + (previous?.findings.pages ?? 0), validated + current.findings.pages, {});
  return entries;
}

function describeResults(previous: Checkpoint | undefined, current: Checkpoint): Entry[] {
  const { validation, state } = current;
  const { status } = state;
  const stop = stopOf(current, verdictOn(current, undefined));
  const entries: Entry[] = [];
  if (validation?.endedAt !== undefined && validation.endedAt !== previous?.validation?.endedAt) {
    const { pass, stage, failure, otherRuns, repair, handover } = validation;
    entries.push({
      type: 'validation',
      validation: pass,
      stage,
      otherRuns,
      repair,
      handover,
      // After step 1 only this run's twins are looked at.
      verified: !failure && stage !== 'twins',
      message: failure?.message,
    });
  }
  if (status !== previous?.state.status)
    entries.push({ type: 'status', status, code: stop?.code, message: stop?.message });
  return entries;
}
