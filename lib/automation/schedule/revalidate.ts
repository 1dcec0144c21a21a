import type { Request } from '../../engine/run/request';
import { Site } from '../../engine/run/site';
import type { SiteValidation } from '../../engine/run/verdict';
import { describeNoHost } from '../../operations/control/site-request';
import { hoursHavePassed } from '../../platform/settings/schedule';
import type { Note } from './notes';
import { findWorking } from './precedent';
import { askOf, type Round } from './round';
import type { RunDigest } from './run-digest';

/** The newest run whose changes stand. */
export function findStanding(runs: RunDigest[]): RunDigest | undefined {
  return runs.find(({ stands }) => stands);
}

/** The run that validates the site, or the reason why no run can do so although changes stand. */
export type Host = { run: RunDigest } | { obstacle: string };

/**
 * The newest run whose changes stand validates the site. If only a forgotten run's changes stand, any run with a plan
 * can still check the twins. Undefined if there is nothing to validate.
 */
export async function findHost({ context, roster }: Round): Promise<Host | undefined> {
  const known = roster.runs.filter(({ status }) => status !== 'forgotten');
  const standing = findStanding(known);
  if (standing) return { run: standing };
  // The roster does not know a run that was forgotten before a tick saw it, and the site does not know one that expired.
  const gone = findStanding(roster.runs) ?? (await new Site(context.store, context.settings.aemUrl).forgotten())[0];
  if (!gone) return undefined;
  const run = known.find(({ status }) => ['planned', 'completed', 'rolled-back'].includes(status));
  return run ? { run } : { obstacle: describeNoHost(gone.runId) };
}

/** Starts a validation of the site. If the settings allow it, twins are nested again first. No user gets anything back. */
export async function validateSite(round: Round, host: RunDigest, request: Partial<Request> = {}): Promise<Note> {
  const { runId } = host;
  if (round.schedule.repairTwins) {
    await askOf(round, host, 'repair', { ...request, repair: { scope: 'site', twinsOnly: true } });
  } else {
    await askOf(round, host, 'validate', request);
  }
  const repair = round.schedule.repairTwins ? ', after a repair of its twins' : '';
  return { code: 'validation-started', runId, message: `Run ${runId} validates the site${repair}.` };
}

/** Validates the site when that is due. Twins are repaired also outside the window, because users may be locked out. */
export async function revalidate(round: Round): Promise<void> {
  const { revalidateHours, repairTwins } = round.schedule;
  if ((revalidateHours === 0 && !repairTwins) || findWorking(round.roster.runs)) return;
  const host = await findHost(round);
  if (!host) return;
  if ('obstacle' in host) {
    round.notes.warn({ code: 'cannot-validate', message: host.obstacle });
    return;
  }
  const latest = await latestValidation(round);
  const isDue = revalidateHours > 0 && hoursHavePassed(revalidateHours, latest?.endedAt ?? host.run.at);
  const canRepair = repairTwins && latest?.hasUnlinkedTwin === true && !latest.afterRepair;
  if (isDue || canRepair) round.notes.add(await validateSite(round, host.run));
}

/** Nobody watches an unattended validation, so each tick logs a failed result again until a validation passes. */
export async function repeatFailedVerdict(round: Round): Promise<void> {
  const latest = await latestValidation(round);
  if (latest?.failure && (await findHost(round))) warnOf(latest, round);
}

/** @deprecated It sees only the newest run's own validation. Use {@link repeatFailedVerdict}. */
export function warnIfUnverified(round: Round): void {
  const latest = findStanding(round.roster.runs)?.validation;
  if (latest) warnOf(latest, round);
}

function warnOf({ runId, failure }: SiteValidation, round: Round): void {
  if (!failure) return;
  const message = `The site is not verified (${failure.code}); \`aem-identity status ${runId}\` says what to do.`;
  round.notes.warn({ code: 'not-verified', runId, message });
}

/** Runs of formats 1 and 2 kept their results to themselves. */
async function latestValidation({ context, roster }: Round): Promise<SiteValidation | undefined> {
  const ofSite = await new Site(context.store, context.settings.aemUrl).latestValidation();
  const ofRuns = roster.runs.flatMap(({ validation, stands }) => (stands && validation ? validation : []));
  return [...(ofSite ? [ofSite] : []), ...ofRuns].sort((a, b) => b.startedAt - a.startedAt)[0];
}
