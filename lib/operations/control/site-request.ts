import { connectForAnswer, type Context } from '../../engine/context';
import { isActive, stands } from '../../engine/run/checkpoint';
import { checkRecords, refuseGaps } from '../../engine/run/records-check';
import { openRun, Site } from '../../engine/run/site';
import { Failure } from '../../platform/failure';
import { everyPod } from '../../platform/aem/pods';
import { unknownAmong } from '../../platform/aem/unknown-ids';

/** The answer to a validation or a repair of a site that has no run. */
export interface EmptySite {
  verified: false;
  validatedRuns: [];
}

/**
 * The run that validates or repairs the site, and stores the findings. That is the newest run whose changes stand, or
 * else the newest run with a plan. Undefined if there is nothing to check.
 */
export async function findHost({ store, settings }: Context): Promise<string | undefined> {
  // If AEM_URL is not set, every run would seem to belong to another site.
  const aem = connectForAnswer(settings);
  const site = new Site(store, settings.aemUrl);
  const { runs } = await site.survey();
  const newestFirst = runs.map(({ run }) => run).reverse();
  const host =
    newestFirst.find((run) => run.claimed && isActive(run)) ??
    newestFirst.find(stands) ??
    newestFirst.find((run) => run.estimate && !isActive(run));
  if (host) return host.runId;

  const { forgotten, gaps } = await checkRecords(site, await everyPod(aem));
  await refuseGaps(site, gaps);
  if (forgotten[0]) throw new Failure('refused', 'no-plan', describeNoHost(forgotten[0].runId));
  return undefined;
}

/** The twins of a forgotten run can still be checked, but only by a run with a plan. */
export function describeNoHost(forgottenId: string): string {
  const cause = `The changes of run ${forgottenId} are in AEM, and its records are gone, so the site is not verified`;
  return `${cause}; run \`aem-identity plan\`, so that its twins can be checked.`;
}

/** Refuses IDs that AEM does not know: a mistyped one would leave someone unprotected, or an error unaccepted. */
export async function requireKnown(context: Context, runId: string, ids: string[]): Promise<void> {
  const aem = connectForAnswer(context.settings);
  const { policy } = (await openRun(context.store, runId)).plan.spec;
  const unknown = await unknownAmong(ids, aem, policy);
  if (unknown.length === 0) return;
  const named = unknown.slice(0, 10).join("', '");
  throw new Failure('usage', 'unknown-id', `AEM has no user or group '${named}'; correct it, or leave it out.`);
}
