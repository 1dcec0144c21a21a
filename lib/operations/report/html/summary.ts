import type { FindingCode } from '../../../engine/findings/catalogue';
import { countByCode, STAYS_STORED } from '../../../engine/findings/finding';
import { countPages, readPage } from '../../../engine/run/finding-pages';
import type { Checkpoint } from '../../../engine/run/checkpoint';
import { readCheckpoint, type Format, type Snapshot } from '../format';
import { accountForGroups } from '../group-accounts';
import { openNotes } from '../notes';
import { advanceSurvey, startSurvey, type Survey } from '../survey';
import type { Examples, Summary } from './content';
import { renderDocument } from './document';
import { startHistory, takeIn, type History } from './history';
import { clip } from './wording';

const CHECKPOINTS_AT_ONCE = 20;
/** For each code, the page lists findings until it has this many, or this much text. */
const EXAMPLES = 200;
const EXAMPLE_CHARACTERS = 12_000;
const TEXT_LENGTH = 300;

interface Position {
  survey: Survey;
  /** For each group, in the plan's order, its members in the chunks of users before `chunk`. */
  members: number[];
  chunk: number;
  examples: Examples;
  othersStored: number;
  page: number;
  history: History;
}

/** Goes once through the users, the findings and the checkpoints, and then writes the page. */
export const html: Format<Position> = {
  start: ({ run }) => ({
    survey: startSurvey(true),
    members: [],
    chunk: 0,
    examples: {},
    othersStored: 0,
    page: 0,
    history: startHistory(run.seq + 1),
  }),
  async step(snapshot, position) {
    const { run, plan } = snapshot;
    if (!position.survey.done) await advanceSurvey(snapshot, position.survey);
    else if (position.chunk < plan.chunks('users').length) await countMembers(snapshot, position);
    else if (position.page < countPages(run) && wantsExamples(run, position.examples))
      await addExamples(snapshot, position);
    else if (position.history.taken <= run.seq) await addCheckpoints(snapshot, position.history);
    else {
      const summary = await summarise(snapshot, position);
      return { lines: [() => renderDocument(summary)] };
    }
    return { lines: [], next: position };
  },
};

async function countMembers({ plan }: Snapshot, position: Position): Promise<void> {
  const counts = new Map<string, number>();
  for (const { groups } of await plan.rows('users', position.chunk++)) {
    for (const group of groups) counts.set(group, (counts.get(group) ?? 0) + 1);
  }
  const groups = await Promise.all(plan.chunks('groups').map((_, chunk) => plan.rows('groups', chunk)));
  position.members = groups.flat().map(({ id }, index) => (position.members[index] ?? 0) + (counts.get(id) ?? 0));
}

function wantsExamples(run: Checkpoint, examples: Examples): boolean {
  return countByCode(run.findings, run.validation?.findings).some(
    ({ code, count }) =>
      (examples[code]?.length ?? 0) < count && (code === 'other-idp' || hasRoom(examples[code] ?? [])),
  );
}

function hasRoom(listed: NonNullable<Examples[FindingCode]>): boolean {
  if (listed.length >= EXAMPLES) return false;
  return listed.reduce((sum, { id, detail = '' }) => sum + id.length + detail.length, 0) < EXAMPLE_CHARACTERS;
}

async function addExamples({ records, run }: Snapshot, position: Position): Promise<void> {
  for (const { code, id, detail } of await readPage(records, run, position.page++)) {
    const listed = (position.examples[code] ??= []);
    // A user of another IdP who keeps a stored membership affects the readiness, so such users are listed in preference
    // to the others.
    if (code === 'other-idp' && detail?.includes(STAYS_STORED)) {
      position.othersStored++;
      makeRoomForStored(listed);
    }
    if (hasRoom(listed)) listed.push({ id: clip(id, TEXT_LENGTH), detail: detail && clip(detail, TEXT_LENGTH) });
  }
}

function makeRoomForStored(listed: NonNullable<Examples[FindingCode]>): void {
  while (!hasRoom(listed)) {
    const index = listed.findIndex(({ detail }) => !detail?.includes(STAYS_STORED));
    if (index < 0) return;
    listed.splice(index, 1);
  }
}

async function addCheckpoints({ records, run }: Snapshot, history: History): Promise<void> {
  const length = Math.min(CHECKPOINTS_AT_ONCE, run.seq + 1 - history.taken);
  const reads = Array.from({ length }, (_, index) => readCheckpoint(records, history.taken + index));
  for (const checkpoint of await Promise.all(reads)) takeIn(history, checkpoint);
}

async function summarise(snapshot: Snapshot, position: Position): Promise<Summary> {
  const { survey, members, examples, othersStored, history } = position;
  const { records, run, plan, verdict } = snapshot;
  const find = await openNotes(records, survey.notebook);
  const accounts = await Promise.all(plan.chunks('groups').map((_, chunk) => accountForGroups(snapshot, find, chunk)));
  const groups = accounts.flat().map((group, index) => ({ ...group, members: members[index] ?? 0 }));
  return { run, spec: plan.spec, verdict, history, examples, othersStored, groups };
}
