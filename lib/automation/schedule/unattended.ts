import { runIdFor, startRun, type StartParams } from '../../operations/control/start';
import { Failure } from '../../platform/failure';
import { Plan } from '../../engine/plan/plan';
import { RunStore } from '../../engine/run/run-store';
import { findPrecedent } from './precedent';
import type { Round } from './round';
import type { Through } from '../../platform/settings/schedule';
import { WEBHOOK } from './run-digest';

/** The remedy in a message that says why no unattended run was started. */
export const LIFTING_AN_OBJECTION = 'unattended runs go on once an operator has completed a run over everyone';

/** Starts a run over everyone, with the choices of the last completed run if there is one, and returns its ID. */
export async function startUnattended(round: Round, by: string, through: Through): Promise<string> {
  const { context, schedule, roster } = round;
  // The ID is derived from the previous run. So two simultaneous ticks start only one run, whatever their reasons.
  const requestId = `unattended after ${roster.runs[0]?.runId ?? context.settings.aemUrl}`;
  const precedent = findPrecedent(roster.runs);
  const choices = precedent ? await carryOver(round, precedent.runId, requestId) : { idp: schedule.idp };
  if (choices.idp === undefined) {
    const cause = 'No run has completed, so nothing says which IdP an unattended run is for';
    throw new Failure('usage', 'bad-setting', `${cause}; set AEM_IDENTITY_IDP.`);
  }
  const { runId } = await startRun(context, { ...choices, requestId, by, through }, by === WEBHOOK ? 'event' : 'sweep');
  await roster.refresh(runId);
  return runId;
}

async function carryOver({ context, schedule }: Round, from: string, requestId: string): Promise<Partial<StartParams>> {
  const records = new RunStore(context.store, from);
  const run = await records.latest();
  const { policy, lists, timestamps } = (await Plan.open(records, run.plan)).spec;
  if (schedule.idp !== undefined && schedule.idp !== policy.idp) {
    const cause = `AEM_IDENTITY_IDP is ${schedule.idp}, but the last completed run, ${from}, was for ${policy.idp}`;
    throw new Failure('usage', 'bad-setting', `${cause}; correct it, or complete a run for ${schedule.idp} first.`);
  }
  // The new run gets its own copy, so that the old one can be forgotten.
  const next = new RunStore(context.store, runIdFor(requestId));
  const copy = async (part: string): Promise<string> => next.putBlob(await records.blob(part));
  return {
    idp: policy.idp,
    includeAdministrators: policy.includeAdministrators,
    includeDisabled: policy.includeDisabled,
    includeExternalMembers: policy.includeExternalMembers,
    acceptGains: policy.acceptedGains,
    checkPaths: policy.checkPaths,
    uploaded: lists.exclude && { exclude: await Promise.all(lists.exclude.map(copy)) },
    timestamps,
    maxRate: run.pace.maxRate,
  };
}
