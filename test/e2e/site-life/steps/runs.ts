import type { RunView } from '../../../../lib/operations/control/view';
import { IDP } from '../../rig';
import { keyOf } from '../audit';
import { VAULT, without } from '../cast';
import { noteForgotten, noteProgress, noteStored, noteUndone } from '../custody';
import type { Dice } from '../dice';
import type { Life, Step } from '../life';
import type { Run } from '../person';
import type { Picture } from '../picture';
import * as rules from '../rules';

// The steps that start, continue and end runs.

/** Mostly the newest such run, as an operator would choose. */
export function chooseRun({ statement }: Life, dice: Dice, fits: (run: Run) => boolean): Run | undefined {
  const known = statement.runs.filter((run) => !run.isForgotten);
  return dice.chance('any run', 0.1) ? known[dice.below('run', known.length)] : known.findLast(fits);
}

export const labelOf = ({ statement }: Life, run: Run) => `run ${statement.runs.indexOf(run) + 1}`;

/** Judges the validation with which a command has ended, or asks for one. */
export async function conclude(life: Life, view: RunView, askedAt: string) {
  if ((view.validatedAt ?? '') >= askedAt && view.status !== 'failed') life.judge(view);
  else await life.validate();
}

export function tellEnd(life: Life, kind: string, view?: RunView) {
  life.story.push(`  ${kind}: ${view ? `${view.status} ${view.stop?.code ?? ''}`.trim() : 'refused'}`);
}

const start =
  (what: 'migrate' | 'hold' | 'canary'): Step =>
  async (life, dice) => {
    const { people, groups, runs } = life.statement;
    if (runs.some((run) => !run.end) && dice.chance('wait', 0.8)) return false;
    const ids = people.map(({ id }) => id);
    const user = what === 'canary' ? dice.pick('user', ids) : undefined;
    const group = !user && dice.chance('one group', 0.25) ? dice.pick('group', [...groups]) : undefined;
    const timestamps = dice.chance('now', 0.15) ? 'now' : 'ahead';
    life.tell(what, `run ${runs.length + 1}`, { user, group, timestamps });
    if (timestamps === 'now') life.seen.push('run with timestamps of now');

    const scope = { groups: group && [group], users: user && [user], exclude: [VAULT] };
    const { runId } = await life.rig.operator.plan({ idp: IDP, timestamps, lists: scope as Record<string, string[]> });
    const plan = await life.desk.awaitRest(runId);
    const run = describeRun(life, runId, timestamps, user, group);
    const askedAt = new Date().toISOString();
    const applied = plan.status === 'planned' ? await life.desk.ask('apply', runId) : plan;
    tellEnd(life, 'apply', applied);
    if (!applied || ['planned', 'blocked'].includes(applied.status)) {
      const isUnderWay = runs.some((other) => !other.end);
      life.require('A run can start unless another is under way', isUnderWay ? [] : [applied?.stop]);
      await life.desk.forget(runId);
      return life.compare(await life.lookAfterCommand());
    }
    addRun(life, run);
    await followForward(life, run, applied, askedAt);
    if (what !== 'hold' && !run.end) await goOn(life, run, 'cutover');
  };

function describeRun({ statement }: Life, runId: string, timestamps: Run['timestamps'], user?: string, group?: string) {
  const groups = group ? [group] : [...statement.groups];
  const people = statement.people.filter(({ id, stored }) => (user ?? id) === id && (!group || stored.has(group)));
  const planned = people.flatMap(({ id, stored }) =>
    groups.filter((each) => stored.has(each)).map((each) => ({ user: id, group: each })),
  );
  return { runId, timestamps, groups, planned, users: people.map(({ id }) => id) } as Run;
}

function addRun(life: Life, run: Run) {
  const { statement, now } = life;
  statement.runs.push(run);
  for (const person of run.users.map((id) => statement.person(id))) {
    if (person.sent && now.willSync(person.id)) person.foundSyncedBy.add(run);
    if (person.isIdps) life.seen.push("run over an IdP's user");
  }
}

async function goOn(life: Life, run: Run, kind: 'cutover' | 'resume') {
  const askedAt = new Date().toISOString();
  const view = await life.desk.ask(kind, run.runId);
  tellEnd(life, kind, view);
  if (view) await followForward(life, run, view, askedAt);
}

async function followForward(life: Life, run: Run, view: RunView, askedAt: string) {
  const { statement, audit } = life;
  const after = await life.lookAfterCommand();
  requireNothingGivenBack(life, after);
  const released = statement.people.filter(({ id }) => after.willSync(id) && !audit.now.willSync(id));
  const unasked = released.filter(({ isIdps }) => !isIdps && run.timestamps === 'ahead').map(({ id }) => id);
  life.require('A run hands nobody over unasked', unasked);

  noteProgress(statement, run, { before: audit.now, after });
  const wasUnderWay = !run.end;
  if (view.status === 'completed') run.end = 'completed';
  life.compare(after);
  const known = [...audit.faults, ...audit.accepted].map(keyOf);
  const faults = life.audit.faults.filter(({ isMoot }) => !isMoot).map(keyOf);
  life.require('A run leaves no new fault', without(faults, known));
  if (wasUnderWay && run.end)
    life.require('A run migrates, or says why not', rules.unmigrated(statement, run, after, view));
  if (known.length === 0 && view.status === 'failed') life.require('A run on a sound site does not fail', [view.stop]);
  await conclude(life, view, askedAt);
}

export function requireNothingGivenBack(life: Life, after: Picture) {
  life.require('Lost memberships come back only on request', rules.givenBack(life.audit, after).map(keyOf));
}

const rollBack =
  (restoreAll: boolean): Step =>
  async (life, dice) => {
    const { statement, audit } = life;
    const run = chooseRun(life, dice, ({ end }) => restoreAll || end !== 'undone');
    if (!run) return false;
    life.tell(restoreAll ? 'restore-all' : 'rollback', labelOf(life, run));
    const askedAt = new Date().toISOString();
    const view = await life.desk.ask('rollback', run.runId, restoreAll ? { restoreAll } : {});
    tellEnd(life, 'rollback', view);
    if (view?.status !== 'rolled-back') {
      const later = statement.runs.filter(
        (other, at) => at > statement.runs.indexOf(run) || (other !== run && !other.end),
      );
      if (later.length === 0) life.require('The latest run can be rolled back', [view?.stop]);
      life.compare(await life.lookAfterCommand());
      return life.validate();
    }

    const after = await life.lookAfterCommand(undefined, run);
    if (!restoreAll && run.end !== 'undone') requireNothingGivenBack(life, after);
    life.require('A rollback stores the members again', rules.unrestored(statement, run, audit, after, restoreAll));
    if (statement.people.some(({ handedOverBy }) => handedOverBy.has(run)))
      life.seen.push('rollback after a hand-over');
    noteStored(statement, { before: audit.now, after }, run);
    noteUndone(statement, run, { before: audit.now, after });
    life.compare(after);
    await conclude(life, view, askedAt);
  };

export const RUNS = {
  migrate: start('migrate'),
  hold: start('hold'),
  canary: start('canary'),
  rollback: rollBack(false),
  'restore-all': rollBack(true),

  async 'go-on'(life, dice) {
    const run = chooseRun(life, dice, ({ end }) => !end);
    if (!run) return false;
    life.tell('go-on', labelOf(life, run));
    const { status } = await life.rig.operator.status(run.runId);
    await goOn(life, run, status === 'failed' ? 'resume' : 'cutover');
  },

  async cancel(life, dice) {
    const run = chooseRun(life, dice, ({ end }) => !end);
    if (!run) return false;
    life.tell('cancel', labelOf(life, run));
    const view = await life.desk.ask('cancel', run.runId);
    tellEnd(life, 'cancel', view);
    const after = await life.lookAfterCommand();
    if (view?.status === 'cancelled') run.end = 'cancelled';
    life.compare(after);
    await life.validate();
  },

  async forget(life, dice) {
    const run = chooseRun(life, dice, ({ end }) => end !== undefined);
    if (!run) return false;
    life.tell('forget', labelOf(life, run));
    if (!(await life.desk.forget(run.runId))) return tellEnd(life, 'forget');
    const after = await life.lookAfterCommand();
    noteForgotten(life.statement, run, after);
    life.compare(after);
    await life.validate();
  },

  /** The schedule repeats the last completed run, if that was for everyone. */
  async sweep(life) {
    const { rig, statement } = life;
    const last = statement.runs.at(-1);
    if (last?.end !== 'completed') return false;
    life.tell('sweep');
    const askedAt = new Date().toISOString();
    rig.redeploy({ AEM_IDENTITY_SWEEP: 'cutover', AEM_IDENTITY_SWEEP_HOURS: '0.00001' });
    await rig.runtime.fire('aem-identity-alarm');
    const swept = (await rig.operator.runs()).find(({ createdAt }) => createdAt >= askedAt);
    const view = swept && (await life.desk.awaitRest(swept.runId));
    rig.redeploy();
    tellEnd(life, 'sweep', view);
    if (!view) return life.compare(await life.lookAfterCommand());
    life.seen.push('sweep that started a run');
    const run = describeRun(life, view.runId, last.timestamps);
    addRun(life, run);
    await followForward(life, run, view, askedAt);
  },
} satisfies Record<string, Step>;
