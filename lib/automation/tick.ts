import type { Params } from '../operations/action';
import type { Context } from '../engine/context';
import { workOffEvents } from './webhook/work-off';
import { Notes, type Note } from './schedule/notes';
import { revalidate, repeatFailedVerdict } from './schedule/revalidate';
import { Roster } from './schedule/roster';
import type { Round } from './schedule/round';
import { readSchedule } from '../platform/settings/schedule';
import { sweep } from './schedule/sweep';
import { tend } from './schedule/tend';
import { isOpen } from '../platform/settings/window';
import { warnOfExpiry } from './schedule/expiry';

/**
 * Restarts, pauses or resumes each run as needed, and then starts the work that is due. `event` names an event that is
 * so new that State may not list it yet.
 */
export async function tick(context: Context, { event }: Params): Promise<{ open: boolean; notes: Note[] }> {
  const schedule = readSchedule(context.variables);
  const notes = new Notes(context.log);
  const roster = await Roster.open(context, notes);
  const round: Round = { context, schedule, roster, notes, open: isOpen(schedule.window, Date.now()) };

  await repeatFailedVerdict(round).catch((error: unknown) => notes.fail(error));
  warnOfExpiry(round);
  for (const run of roster.runs) await tend(round, run).catch((error: unknown) => notes.fail(error, run.runId));

  if (roster.complete) {
    for (const start of [() => workOffEvents(round, event), () => sweep(round), () => revalidate(round)]) {
      await start().catch((error: unknown) => notes.fail(error));
    }
  } else {
    notes.add({ code: 'catching-up', message: 'Not every run could be read yet, so this tick starts nothing new.' });
  }
  await roster.save();
  return { open: round.open, notes: notes.all };
}
