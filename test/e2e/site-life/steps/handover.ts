import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readComparison } from '../../../../cli/handover/comparison';
import { uploadExport } from '../../../../cli/handover/upload-export';
import type { RunView } from '../../../../lib/operations/control/view';
import { aliasOf, groupOf, GROUPS, without } from '../cast';
import { noteProgress, relyOn } from '../custody';
import { unlessRefused } from '../desk';
import type { Dice } from '../dice';
import type { Life, Step } from '../life';
import type { Person, Run } from '../person';
import type { Picture } from '../picture';
import { chooseRun, conclude, labelOf, requireNothingGivenBack, tellEnd } from './runs';

interface Export {
  /** The IdP's names for each user. */
  rows: Map<string, string[]>;
  /** The group whose alias the map links. */
  linked?: string;
  /** The user whose row differs from AEM. */
  odd?: string;
  accept?: string[];
}

type Variant = 'plain' | 'export' | 'link' | 'accepted loss';

const handOver =
  (variant: Variant): Step =>
  async (life, dice) => {
    const { statement, audit } = life;
    const isDue = (run: Run) => run.users.some((id) => !statement.person(id).isIdps) || variant !== 'plain';
    const run = chooseRun(life, dice, (each) => each.end === 'completed' && isDue(each));
    const idp = run && variant !== 'plain' ? makeExport(life, run, variant, dice) : undefined;
    if (!run || (variant !== 'plain' && !idp)) return false;
    const details = idp ? [{ ...idp, rows: Object.fromEntries(idp.rows) }] : [];
    life.tell(`handover (${variant})`, labelOf(life, run), ...details);

    const askedAt = new Date().toISOString();
    const options = idp ? await upload(life, run, idp).catch(unlessRefused) : {};
    const view = options && (await life.desk.ask('handover', run.runId, options));
    tellEnd(life, 'handover', view);
    const after = await life.lookAfterCommand(({ id }, name) => idp?.rows.get(id)?.includes(name) ?? false);
    if (!view?.handover || (view.validatedAt ?? '') < askedAt) {
      life.compare(after);
      return life.validate();
    }

    requireNothingGivenBack(life, after);
    const taken = statement.people.filter(({ id }) => after.willSync(id) && !audit.now.willSync(id));
    life.require('A hand-over takes only the right users', wronglyTaken(life, run, taken, after, idp));
    life.require('A hand-over takes every user whom it can', wronglyLeft(life, run, view, after, idp));
    if (taken.length > 0) life.seen.push('hand-over that took users');
    if (run.planned.some(({ user, group }) => audit.now.stores(user, group) && !after.stores(user, group))) {
      life.seen.push('hand-over that migrated a stored membership');
    }
    noteProgress(statement, run, { before: audit.now, after });
    // With the timestamps of now, the export is compared for everyone whose first sync is still to come.
    const awaited = statement.people.filter(
      (each) => run.timestamps === 'now' && each.convertedBy.has(run) && !each.sent && after.willSync(each.id),
    );
    const isLeft = ({ id }: Person) => view.findings.some((each) => each.id === id && /^idp-would/.test(each.code));
    if (idp) noteExport(life, run, [...taken, ...awaited.filter((each) => !isLeft(each))], after, idp);
    life.compare(after);
    await conclude(life, view, askedAt);
  };

export const HANDOVERS = {
  handover: handOver('plain'),
  'handover-export': handOver('export'),
  'handover-link': handOver('link'),
  'handover-accept': handOver('accepted loss'),
};

/** What an IdP that agrees with the statement sends for a person. */
export function namesAtIdp({ statement }: Life, person: Person, linked?: string): string[] {
  const spell = (group: string) =>
    group === linked || statement.nestings.has(aliasOf(group)) ? aliasOf(group) : group;
  return statement.membershipsOf(person).map(spell);
}

function makeExport(life: Life, run: Run, variant: Variant, dice: Dice): Export | undefined {
  const { statement } = life;
  const groups = run.groups.filter((group) => statement.groups.has(group));
  const linked = variant === 'link' ? dice.pick('linked', groups) : undefined;
  const rows = new Map(statement.people.map((person) => [person.id, namesAtIdp(life, person, linked)]));
  if (variant === 'link') {
    return linked && [...rows.values()].flat().includes(aliasOf(linked)) ? { rows, linked } : undefined;
  }

  const fresh = run.users.filter((id) => rows.has(id) && !statement.person(id).isIdps);
  const odd = dice.pick('odd', fresh);
  const name = odd && dice.pick('name', rows.get(odd)!);
  if (variant === 'accepted loss') {
    if (!odd || !name) return undefined;
    rows.set(odd, without(rows.get(odd)!, [name]));
    return { rows, odd, accept: [dice.pick('accepted', [odd, groupOf(name)!])!] };
  }
  if (!odd || dice.chance('agrees', 0.6)) return rows.size > 0 ? { rows } : undefined;
  const other = dice.pick('other', GROUPS)!;
  const row = rows.get(odd)!;
  if (rows.size > 1 && dice.chance('unknown', 0.2)) rows.delete(odd);
  else rows.set(odd, row.includes(other) ? without(row, [other]) : [...row, other]);
  return { rows, odd };
}

/** As the command does, without its process. */
async function upload({ rig }: Life, run: Run, { rows, linked, accept }: Export) {
  const file = (name: string, lines: string[]) => {
    writeFileSync(join(rig.home, name), `${lines.join('\n')}\n`);
    return join(rig.home, name);
  };
  const lines = [...rows].flatMap(([id, names]) => (names.length > 0 ? names : ['']).map((name) => `${id},"${name}"`));
  const map = linked && file('map.csv', ['group,idpGroup', `"${linked}",${aliasOf(linked)}`]);
  const flags = { 'idp-export': file('export.csv', ['user,group', ...lines]), map, accept };
  const comparison = await readComparison(flags, () => {});
  return { idpExport: await uploadExport(rig.operator, run.runId, comparison!), accept };
}

/** With an export, the next sync must not change the user's access, unless the operator accepts that. */
function wronglyTaken({ statement }: Life, run: Run, taken: Person[], now: Picture, idp?: Export): string[] {
  const isSafe = ({ id }: Person) => {
    if (!idp || idp.accept?.includes(id)) return true;
    const names = idp.rows.get(id);
    const direct = GROUPS.filter((group) => now.stores(id, group) || names?.some((name) => now.nests(name, group)));
    const [has, willHave] = [now.groupsOf(id).filter((group) => GROUPS.includes(group)), statement.withParents(direct)];
    const differences = [...without(has, willHave), ...without(willHave, has)];
    return names !== undefined && without(differences, statement.withParents(idp.accept ?? [])).length === 0;
  };
  return taken.filter((person) => !run.users.includes(person.id) || !isSafe(person)).map(({ id }) => id);
}

/** On a sound site, the run's users are handed over if the export agrees. Without one, a finding may say why not. */
function wronglyLeft({ statement, audit }: Life, run: Run, { findings }: RunView, now: Picture, idp?: Export) {
  if (audit.faults.length + audit.accepted.length > 0) return [];
  const hasReason = ({ id, granted, left }: Person) =>
    idp
      ? (id === idp.odd && !idp.accept) || left.size > 0 || without(granted, statement.givenBy([...granted])).length > 0
      : findings.some((finding) => finding.id === id && /^idp-|^stamped-since$/.test(finding.code));
  return statement.people
    .filter((person) => person.convertedBy.has(run) && now.isAhead(person.id) && !hasReason(person))
    .map(({ id }) => [id, ...findings.filter((each) => each.id === id).map(({ code }) => code)].join(' '));
}

function noteExport(life: Life, run: Run, taken: Person[], now: Picture, { rows, linked, odd, accept }: Export) {
  const { statement } = life;
  if (linked && now.nests(aliasOf(linked), linked)) {
    relyOn(statement, aliasOf(linked), run, true);
    life.seen.push('hand-over that linked a group');
  }
  for (const [id, names] of rows) life.exported.set(id, names);
  for (const { user, group } of run.planned) {
    if (statement.givenBy(rows.get(user)).includes(group)) statement.confirmed.add(group);
  }
  for (const { id, migrated, stored } of taken) {
    const names = rows.get(id) ?? [];
    for (const alias of without(names, GROUPS).filter((name) => now.nests(name, groupOf(name)!))) {
      if (stored.has(groupOf(alias)!)) continue;
      if (!statement.nestings.get(alias)?.isLink) life.seen.push("hand-over that relied on somebody's nesting");
      relyOn(statement, alias, run);
    }
    const givenUp = migrated.filter(({ group }) => id === odd && accept && !statement.givenBy(names).includes(group));
    for (const each of givenUp) each.isGivenUp = true;
  }
}
