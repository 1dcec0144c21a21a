import { connectForAnswer, type Context } from '../../engine/context';
import { Plan } from '../../engine/plan/plan';
import { isActive, stands, type Checkpoint } from '../../engine/run/checkpoint';
import { linksInPlace, twinsInPlace } from '../../engine/history/journal';
import { checkRecords } from '../../engine/run/records-check';
import { RunStore } from '../../engine/run/run-store';
import { Site, type Forgotten } from '../../engine/run/site';
import { everyPod } from '../../platform/aem/pods';
import { Failure } from '../../platform/failure';
import { unlessLost } from '../../platform/storage/lost-record';
import { RunIndex } from '../../engine/run/run-index';

const ENDED = ['completed', 'cancelled', 'rolled-back'];
const NO_MORE_VALIDATION = 'no validation will notice if its users lose their names, and no repair can give them back';

export interface ForgetResult {
  runId: string;
  forgotten: true;
  /** Set if the run's changes stay in AEM. */
  warning?: string;
}

/** Deletes a run's records. If its changes stand, the site keeps the IDs of its groups, and says so at each validation. */
export async function forgetRun({ store, settings }: Context, runId: string, confirm: boolean): Promise<ForgetResult> {
  const records = new RunStore(store, runId);
  const site = new Site(store, settings.aemUrl);
  const run = await records.findLatest().catch(unlessLost);
  const enrolled = (await site.enrolled()).find((each) => each.runId === runId);
  const createdAt = enrolled?.createdAt ?? (run ? undefined : await plannedAtInAem(site, settings, records));
  if (run && (isActive(run) || (run.claimed && !ENDED.includes(run.state.status)))) {
    const remedy = 'cut it over, roll it back or cancel it first. If its AEM is gone, cancel it with --force';
    throw new Failure('refused', 'run-active', `Run ${runId} has not ended; ${remedy}.`);
  }
  const { failingRuns, failure } = (await site.latestValidation()) ?? {};
  // No repair is possible while the records are incomplete.
  if (
    run &&
    failingRuns?.includes(runId) &&
    !(failure?.code === 'records-missing' && failure.message.includes(runId))
  ) {
    const cause = `The latest validation found errors in the users of run ${runId}, and a repair of those users needs the run's records`;
    const remedy =
      'run `aem-identity repair`, or accept them with `aem-identity validate --accept ID`, and then forget it';
    throw new Failure('refused', 'run-not-verified', `${cause}; ${remedy}.`);
  }
  const changesStay = !run || stands(run);
  if (!confirm) {
    const cause = `This deletes the records of run ${runId}, which its rollback and its reports need`;
    const effect = changesStay ? `. Its changes stay in AEM: ${NO_MORE_VALIDATION}` : '';
    throw new Failure('refused', 'not-confirmed', `${cause}${effect}; if you are sure, confirm with --yes.`);
  }

  const { aemUrl = settings.aemUrl, ...remains } = (run && (await remainsOf(records, run).catch(unlessLost))) ?? {
    createdAt: createdAt ?? new Date(0).toISOString(),
    groups: [],
  };
  await new Site(store, aemUrl).forget(runId, changesStay ? remains : undefined);
  await records.deleteAll();
  await new RunIndex(store).remove(runId);
  return {
    runId,
    forgotten: true,
    ...(changesStay && { warning: `Its changes stay in AEM: ${NO_MORE_VALIDATION}.` }),
  };
}

type Remains = Omit<Forgotten, 'runId' | 'forgottenAt'> & { aemUrl?: string };

async function remainsOf(records: RunStore, run: Checkpoint): Promise<Remains> {
  const plan = await Plan.open(records, run.plan);
  const { aemUrl, createdAt, policy } = plan.spec;
  const links = (await linksInPlace(run, plan)).map(({ group, name, parents, local }) => ({
    group,
    name,
    parents,
    local,
  }));
  return { aemUrl, createdAt, idp: policy.idp, groups: await twinsInPlace(run, plan), links };
}

/** For a run that has no readable checkpoint: when it was planned, if AEM knows that. Fails if there is no such run. */
async function plannedAtInAem(
  site: Site,
  settings: Context['settings'],
  records: RunStore,
): Promise<string | undefined> {
  const pods = settings.aemUrl === '' ? [] : await everyPod(connectForAnswer(settings));
  const gap = (await checkRecords(site, pods)).gaps.find(({ runId }) => runId === records.runId);
  if (!gap) await records.latest().catch(unlessLost);
  return gap?.plannedAt;
}
