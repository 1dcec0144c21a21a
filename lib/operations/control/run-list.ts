import type { Context } from '../../engine/context';
import { expiryOf, isNear } from '../../engine/run/expiry';
import { RunIndex, type IndexedRun } from '../../engine/run/run-index';
import { Site } from '../../engine/run/site';
import { Failure } from '../../platform/failure';
import { summariseAll, type RunSummary } from './view';

const NAMED_MATCHES = 5;
/** A shorter prefix could be a typing mistake or a row number that matches some run by chance. */
const SHORTEST_START = 'run-0000'.length;

export interface RunPage {
  runs: RunSummary[];
  /** How many runs there are on all pages together. */
  total: number;
}

export interface RunSelection {
  /** How many of the newest runs to skip. */
  offset?: number;
  limit?: number;
  /** Only the runs whose changes are in AEM and that are old enough to expire soon, unless they were renewed. */
  expiring?: boolean;
}

/** Some runs, newest first. Only these are read, however many there are. */
export async function pageRuns(context: Context, cutoff: number, selection: RunSelection = {}): Promise<RunPage> {
  const { offset = 0, limit = Infinity, expiring = false } = selection;
  const all = await (expiring ? expiringRuns(context) : new RunIndex(context.store).list());
  return { runs: await summariseAll(context, all.slice(offset, offset + limit), cutoff), total: all.length };
}

/** The ID of the run that an operator means by `latest`, by an ID, or by the start of an ID with or without `run-`. */
export async function findRun({ store, settings }: Context, given: string): Promise<string> {
  const runs = await new RunIndex(store).list();
  if (given === 'latest') return findLatest(runs, settings.aemUrl);
  const start = `run-${given.toLowerCase().replace(/^run(-|$)/, '')}`;
  const matches = start === 'run-' ? [] : runs.map(({ runId }) => runId).filter((runId) => runId.startsWith(start));
  if (matches.length > 0 && start.length < SHORTEST_START) {
    const remedy = "type at least four characters after 'run-'";
    throw new Failure('usage', 'ambiguous-run', `'${given}' is too short to name a run; ${remedy}.`);
  }
  // Without a match, the command itself reports the unknown run, or knows what to do about one whose records are gone.
  if (matches.length <= 1) return matches[0] ?? given;
  const named = matches.slice(0, NAMED_MATCHES).join(', ') + (matches.length > NAMED_MATCHES ? ', …' : '');
  throw new Failure('usage', 'ambiguous-run', `Several runs begin with ${given} (${named}); type more of the ID.`);
}

/** A sweep can start between an operator's two commands, so its run is never the one that `latest` means. */
function findLatest(runs: IndexedRun[], aemUrl: string): string {
  const here = runs.filter((run) => aemUrl === '' || run.aemUrl === aemUrl);
  const latest = here.find(({ isUnattended }) => !isUnattended);
  if (latest) return latest.runId;
  if (here.length > 0) {
    const cause = 'Only the schedule and the webhook have planned runs';
    throw new Failure('usage', 'unknown-run', `${cause}; give a run's ID, which \`aem-identity runs\` shows.`);
  }
  const cause = runs.length > 0 ? `No run was planned for ${aemUrl}` : 'There are no runs yet';
  throw new Failure('usage', 'unknown-run', `${cause}; \`aem-identity plan --idp NAME\` starts one.`);
}

async function expiringRuns({ store, settings }: Context): Promise<{ runId: string }[]> {
  const enrolled = await new Site(store, settings.aemUrl).enrolled();
  return enrolled.filter(({ createdAt }) => isNear(expiryOf(Date.parse(createdAt)))).reverse();
}
