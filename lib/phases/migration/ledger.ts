import { refusedGroups } from '../../engine/history/journal';
import { FINISHED, NOT_YET, type Phase, type Work } from '../../engine/run/phase';
import { agendaOf, goalOf, type Refusal } from '../../engine/run/state';
import { enter } from '../../engine/run/transitions';
import { catchUpWithAem } from './older-records';

export { claim } from './claim';

export const release: Phase = async ({ run, pods }) => {
  const undone = goalOf(run.state) === 'rollback';
  await Promise.all(pods.map((pod) => pod.release({ run: run.runId, epoch: run.epoch, undone })));
  return FINISHED;
};

/** Gives a run the status of its goal. The run keeps the ledger for as long as both kinds of membership exist. */
export const finish: Phase = async (work) => {
  const { run, pods } = work;
  const goal = goalOf(run.state);
  if (goal === 'rollback' && !run.claimed && (await catchUpWithAem(work))) return NOT_YET;
  const refusal = goal === 'cutover' ? await refusalOfGroups(work) : undefined;
  if (goal === 'apply' || refusal) {
    enter(run, 'awaitCutover', { status: 'awaiting-cutover', ...(refusal && { refusal }) });
    return FINISHED;
  }
  if (run.claimed) await release(work);
  if (goal === 'rollback' && run.claimed && !run.leftovers) {
    const remember = [{ run: run.runId, plannedAt: work.plan.spec.createdAt, batch: 0, undone: true }];
    await Promise.all(pods.map((pod) => pod.runs({ remember })));
  }
  const failure = agendaOf(run.state)?.refusal;
  if (goal === 'rollback') enter(run, 'finishRollback', { status: 'rolled-back' });
  else
    enter(run, 'complete', {
      status: 'completed',
      goal: goal === 'handover' ? goal : 'cutover',
      ...(failure && { refusal: { goal, failure } }),
    });
  return FINISHED;
};

async function refusalOfGroups({ plan }: Work): Promise<Refusal | undefined> {
  const { size } = await refusedGroups(plan);
  if (size === 0) return undefined;
  const cause = `${size} group(s) kept their stored members, because their twins are missing or not nested`;
  const message = `${cause}; run \`aem-identity repair\`, then cut over again.`;
  return { goal: 'cutover', failure: { kind: 'refused', code: 'cutover-refused', message } };
}
