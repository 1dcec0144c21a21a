import { Failure } from '../../platform/failure';
import type { Note } from '../schedule/notes';
import { describeObstacle, findObjection, findObstacle, findWorking } from '../schedule/precedent';
import { findHost, validateSite } from '../schedule/revalidate';
import type { Round } from '../schedule/round';
import { WEBHOOK, type RunDigest } from '../schedule/run-digest';
import type { Through } from '../../platform/settings/schedule';
import { LIFTING_AN_OBJECTION, startUnattended } from '../schedule/unattended';
import { lookUp } from './cloud-manager';
import { Inbox, type InboxEvent } from './inbox';
import { readCloudManager, readStarts } from '../../platform/settings/webhook';

/** Starts what the settings ask for after a deployment. An event that cannot be acted on yet stays for the next tick. */
export async function workOffEvents(round: Round, hint: unknown): Promise<void> {
  const { context, notes } = round;
  const inbox = new Inbox(context.store);
  const confirmations = (await inbox.listIds(hint)).map((id) =>
    confirm(round, inbox, id).catch((error: unknown) => notes.fail(error)),
  );
  const events = (await Promise.all(confirmations)).flatMap((event) => event ?? []);
  const [newest, ...older] = events.sort((a, b) => b.receivedAt - a.receivedAt || a.id.localeCompare(b.id));
  if (!newest) return;

  const starts = newest.failedLater ? 'validate' : readStarts(context.variables);
  const note = await (starts === 'validate' ? startValidation(round, newest) : startRunOnce(round, starts, newest));
  notes.add({ ...note, message: `After ${newest.name}: ${note.message}` });
  if (note.code === 'event-waits') return;
  // The work for the newest deployment also covers the earlier ones. The newest event is closed last, so that a crash
  // here repeats nothing.
  for (const event of [...older, newest]) await inbox.close(event, note.message);
}

/** The event, if it is waiting and is known to be a deployment to our environment. */
async function confirm({ context, notes }: Round, inbox: Inbox, id: string): Promise<InboxEvent | undefined> {
  const event = await inbox.findWaiting(id);
  if (!event?.unconfirmed) return event;
  const settings = readCloudManager(context.variables);
  if (!settings) {
    const cause = `The ${event.name} cannot be looked up, since Cloud Manager is no longer set up`;
    throw new Failure('usage', 'bad-setting', `${cause}; set AEM_IDENTITY_EVENTS_CLIENT_ID again.`);
  }
  const verdict = await lookUp(event.unconfirmed, settings);
  if (verdict.status === 'deployed') {
    const confirmed = { ...event, unconfirmed: undefined, failedLater: verdict.failedLater };
    await inbox.keep(confirmed);
    return confirmed;
  }
  if (verdict.status === 'not-ended') {
    notes.add({ code: 'event-waits', message: `The ${event.name} waits: ${verdict.reason}.` });
  } else {
    const message = `The ${event.name} starts nothing: ${verdict.reason}.`;
    await inbox.close(event, message);
    notes.add({ code: 'event-ignored', message });
  }
  return undefined;
}

async function startValidation(round: Round, { id, failedLater }: InboxEvent): Promise<Note> {
  // A validation that is already running is not enough, because it may have begun before the deployment.
  const working = findWorking(round.roster.runs);
  if (working) return waiting(describeObstacle(working));
  const host = await findHost(round);
  if (!host)
    return {
      code: 'event-ignored',
      message: 'These records have no run with changes in AEM, so nothing is validated.',
    };
  if ('obstacle' in host) return { code: 'event-declined', message: host.obstacle };
  const schedule = { ...round.schedule, repairTwins: round.schedule.repairTwins && !failedLater };
  return validateSite({ ...round, schedule }, host.run, { by: WEBHOOK, id: `event ${id}` });
}

async function startRunOnce(round: Round, through: Through, event: InboxEvent): Promise<Note> {
  const { roster, open } = round;
  if (!findRunSince(roster.runs, event)) {
    if (through !== 'plan' && !open) return waiting('the window is closed');
    const obstacle = through === 'plan' ? findWorking(roster.runs) : findObstacle(roster.runs);
    if (obstacle) return waiting(describeObstacle(obstacle));
    const objection = findObjection(roster.runs);
    if (objection !== undefined) {
      return { code: 'event-declined', message: `No run was started, since ${objection}; ${LIFTING_AN_OBJECTION}.` };
    }
    await startUnattended(round, WEBHOOK, through);
  }
  const runId = findRunSince(roster.runs, event)?.runId;
  if (runId === undefined) return waiting('another tick has just started a run');
  return { code: 'run-started', runId, message: `Run ${runId} was started, up to and including ${through}.` };
}

function findRunSince(runs: RunDigest[], { receivedAt }: InboxEvent): RunDigest | undefined {
  return runs.find(({ origin }) => origin.startedBy === 'event' && origin.createdAt >= receivedAt);
}

function waiting(reason: string): Note {
  return { code: 'event-waits', message: `The event waits: ${reason}.` };
}
