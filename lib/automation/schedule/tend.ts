import { PASSING } from '../../platform/aem/answers';
import { revive } from '../../operations/control/ask';
import { stallCutoff } from '../../operations/control/view';
import { SCHEDULER } from '../../engine/run/request';
import { RunStore } from '../../engine/run/run-store';
import { askOf, type Round } from './round';
import type { RunDigest } from './run-digest';

/** Failures that only mean that a service was unavailable. Nothing is wrong with the run itself. */
const OUTAGES = [...PASSING, 'ims-unavailable', 'state-unavailable', 'state-throttled'];

/** How often the scheduler has resumed a run since its last good batch. A resume clears the run's own counters. */
interface Resumes {
  busyMs: number;
  count: number;
}

/** Does the one thing that a run needs, if it needs anything. */
export async function tend(round: Round, run: RunDigest): Promise<void> {
  const { runId, status } = run;
  const mayWork = round.open || !run.migrating;
  const silent = run.at < stallCutoff(round.context);

  // A pending request is handled first. Otherwise the schedule's pause would replace an operator's pause, and the
  // schedule would later resume the run.
  if (run.asked) {
    if (silent) await reviveChain(round, run);
  } else if (!mayWork && (status === 'running' || status === 'planning')) {
    await askOf(round, run, 'pause');
    round.notes.add({ code: 'paused', runId, message: `Run ${runId} pauses until the window opens.` });
  } else if (run.active) {
    if (silent) await reviveChain(round, run);
  } else if (mayWork && status === 'paused' && run.pausedAutomatically) {
    await askOf(round, run, 'resume');
    round.notes.add({ code: 'resumed', runId, message: `Run ${runId} continues after the schedule had paused it.` });
  } else if (mayWork && status === 'failed' && OUTAGES.includes(run.stopCode ?? '')) {
    await resumeAfterOutage(round, run);
  } else if (mayWork && awaitsCutoverOfNothing(run)) {
    await askOf(round, run, 'cutover');
    round.notes.add({
      code: 'closed',
      runId,
      message: `Run ${runId} has nothing to change, so it does not wait for a cut-over.`,
    });
  }
}

async function reviveChain(round: Round, { runId, seq, asked, revivals }: RunDigest): Promise<void> {
  const { context, schedule, roster, notes } = round;
  if (!asked && revivals >= schedule.maxRevivals) {
    giveUp(round, runId, `is stalled after ${revivals} restart(s)`);
    return;
  }
  const latest = await new RunStore(context.store, runId).latest();
  if (latest.seq !== seq) return;
  await revive(context, latest, SCHEDULER);
  await roster.refresh(runId);
  notes.add({ code: 'revived', runId, message: `Run ${runId} had stalled, and continues from where it stopped.` });
}

async function resumeAfterOutage(round: Round, run: RunDigest): Promise<void> {
  const { runId, busyMs, stopCode = '' } = run;
  const records = new RunStore(round.context.store, runId);
  const earlier = await records.get<Resumes>('resumes');
  const count = earlier?.busyMs === busyMs ? earlier.count : 0;
  if (count >= round.schedule.maxRevivals) {
    giveUp(round, runId, `has failed (${stopCode}) after ${count} resume(s)`);
    return;
  }
  await records.put('resumes', { busyMs, count: count + 1 } satisfies Resumes);
  await askOf(round, run, 'resume');
  round.notes.add({ code: 'retried', runId, message: `Run ${runId} had failed (${stopCode}), and tries again.` });
}

function giveUp({ notes }: Round, runId: string, condition: string): void {
  const remedy = `see the action log, then \`aem-identity resume ${runId}\``;
  notes.warn({ code: 'given-up', runId, message: `Run ${runId} ${condition} and is left as it is; ${remedy}.` });
}

/** Unless it is ended, such a run keeps the ledger, so that no later run can write. */
function awaitsCutoverOfNothing({ origin, status, goal, empty, stopCode }: RunDigest): boolean {
  const unattended = origin.startedBy !== 'operator';
  return unattended && status === 'awaiting-cutover' && goal === 'apply' && empty && stopCode === undefined;
}
