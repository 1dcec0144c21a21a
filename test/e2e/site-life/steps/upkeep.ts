import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isFailure } from '../../../../lib/platform/failure';
import { IDP } from '../../rig';
import { keyOf } from '../audit';
import { without } from '../cast';
import { noteStored } from '../custody';
import type { Life, Step } from '../life';
import { stands } from '../person';
import * as rules from '../rules';

// What an operator does about faults.

export const UPKEEP = {
  async repair(life, dice) {
    const { statement, audit } = life;
    if (statement.runs.length === 0 || (audit.faults.length === 0 && dice.chance('needless', 0.85))) return false;
    life.tell('repair');
    const view = await life.desk.ask('repair');
    if (!view) return life.requireNoRun();

    const after = await life.lookAfterCommand(
      (person, name) => !person.sent && (person.held.has(name) || person.migrationsOf(name).length > 0),
    );
    const toSynced = rules.givenBack(audit, after).filter(({ user, group }) => {
      const person = statement.person(user!);
      return person.sent && person.migrationsOf(group!).every(({ run }) => stands(run));
    });
    life.require('A repair gives nothing back to a synced user', toSynced.map(keyOf));
    noteStored(statement, { before: audit.now, after });
    life.compare(after);
    life.require('A repair mends all that it may', rules.unmended(statement, life.audit));
    const remaining = life.audit.faults.map(keyOf);
    const mended = audit.faults.filter((fault) => !remaining.includes(keyOf(fault)));
    life.seen.push(...new Set(mended.map(({ kind }) => `repaired: ${kind}`)));
    life.judge(view);
  },

  async accept(life, dice) {
    const { statement, audit } = life;
    const ids = [...statement.people.map(({ id }) => id), ...statement.groups];
    const faulty = ids.filter((id) => audit.faults.some(({ user, group }) => id === user || id === group));
    const id = dice.pick('id', dice.chance('needless', 0.1) ? without(ids, faulty) : faulty);
    if (!id || statement.runs.length === 0) return false;
    life.tell('accept', id);
    await life.validate(id);
  },

  /** A colleague with an empty State looks at the site. Then the records are put back. */
  async 'lose-records'(life) {
    const { statement, rig } = life;
    const hasWritten = statement.people.some(({ convertedBy }) => [...convertedBy].some(stands));
    if (!hasWritten) return false;
    life.tell('lose-records');
    const [state, aside] = [join(rig.home, 'state'), join(rig.home, 'state-aside')];
    renameSync(state, aside);
    mkdirSync(state);
    const answers = await askWithoutRecords(life).finally(() => {
      rmSync(state, { recursive: true });
      renameSync(aside, state);
    });
    const unaware = Object.keys(answers).filter((command) => !answers[command]!.includes('records-missing'));
    life.require('Without the records, the product says so', unaware);
    life.compare(await life.lookAfterCommand());
    await life.validate();
  },
} satisfies Record<string, Step>;

/** Each command's answer as text, or the code of its refusal. */
async function askWithoutRecords({ rig: { operator }, desk }: Life): Promise<Record<string, string>> {
  const answerOf = (asking: Promise<unknown>) =>
    asking.then(
      (answer) => JSON.stringify(answer ?? null),
      (error: unknown) => (isFailure(error, 'records-missing') ? 'records-missing' : String(error)),
    );
  return {
    doctor: await answerOf(operator.control('doctor', { idp: IDP })),
    validate: await answerOf(desk.ask('validate')),
    plan: await answerOf(operator.plan({ idp: IDP }).then(({ runId }) => desk.awaitRest(runId))),
  };
}
