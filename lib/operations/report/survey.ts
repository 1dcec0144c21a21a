import { hasTrait } from '../../engine/findings/catalogue';
import { hasFinished, isCutOver, membershipRecords, type Remark } from '../../engine/history/journal';
import { hasReached } from '../../engine/run/checkpoint';
import { countPages, readPage } from '../../engine/run/finding-pages';
import type { Snapshot } from './format';
import { addNote, fileNotes, type Note, type Notebook } from './notes';

// Memberships are stored by group, and findings in the order in which they arose, but a report is ordered by identity.
// So one pass over both makes a note of each exception. A run that went as planned needs no reads and no notes.

const NOTES_PER_PART = 20_000;
const NOTES_IN_A_CURSOR = 100;
/** The most characters that are kept of details that differ from user to user. The audit trail has all details. */
const DETAIL_CHARACTERS = 300_000;

export interface Survey {
  notebook: Notebook;
  groupsOnly: boolean;
  chunk: number;
  page: number;
  /** During a cut-over or its rollback: for each group, whether its first planned member is stored. */
  rules: [group: string, stored: boolean][];
  detailCharacters: number;
  done: boolean;
}

export function startSurvey(groupsOnly: boolean): Survey {
  const notebook = { parts: [], loose: [] };
  return { notebook, groupsOnly, chunk: 0, page: 0, rules: [], detailCharacters: 0, done: false };
}

/** Takes in one chunk of memberships or one page of findings. */
export async function advanceSurvey(snapshot: Snapshot, survey: Survey): Promise<void> {
  const { records, run, plan } = snapshot;
  // The run's own findings can be derived from the plan and the journal, except `many-groups`.
  const pages = run.findings.byCode['many-groups'] ? countPages(run) : (run.validation?.findings.pages ?? 0);
  if (run.reach['remove-members'] && survey.chunk < plan.chunks('memberships').length) {
    await noteMemberships(snapshot, survey, survey.chunk++);
  } else if (survey.page < pages) {
    await noteFindings(snapshot, survey, survey.page++);
  } else {
    for (const [group, stored] of survey.rules.splice(0)) addNote(survey.notebook, 'group', group, { stored });
    survey.done = true;
  }
  await fileNotes(records, survey.notebook, survey.done ? NOTES_IN_A_CURSOR : NOTES_PER_PART);
}

async function noteMemberships(snapshot: Snapshot, survey: Survey, chunk: number): Promise<void> {
  const { run, plan } = snapshot;
  const undone = hasFinished(snapshot, 'restore-members');
  const underWay = !undone && !isCutOver(run, plan);
  if (
    !underWay &&
    !plan.amendedChunks('remove-members').has(chunk) &&
    !plan.amendedChunks('restore-members').has(chunk)
  )
    return;

  const rules = new Map(survey.rules);
  const groupNotes = new Map<string, Note>();
  (await membershipRecords(snapshot, chunk)).forEach(({ user, group, fate, removal, withdrawal, remarks }, row) => {
    const restoring = hasReached(run, 'restore-members', chunk, row);
    if (underWay && !rules.has(group)) rules.set(group, restoring || !hasReached(run, 'remove-members', chunk, row));
    // For a user who was listed twice, the first row counts.
    if (removal === 'repeated' || (restoring && !withdrawal && removal === 'not-stored')) return;

    const stored = fate === 'stored' || fate === 'restored';
    const has = (...codes: string[]): boolean => remarks.some(({ code }) => codes.includes(code));
    const refusal: Remark[] = removal === 'group-refused' ? [{ code: 'cutover-refused' }] : [];
    const notes = [...refusal, ...remarks].map((remark) => noteOn(survey, group, remark));
    if (has('group-gone')) groupNotes.set(group, { code: 'group-gone' });
    else if (refusal[0] && !restoring) groupNotes.set(group, refusal[0]);
    else if (stored && !restoring && !groupNotes.has(group)) groupNotes.set(group, { keepsMembers: true });

    if (survey.groupsOnly || (notes.length === 0 && stored === (rules.get(group) ?? undone))) return;
    const nameGone = withdrawal === 'absent' || has('name-withdrawn', 'name-missing', 'not-restored');
    for (const note of [{ membership: { group, stored, nameGone } }, ...notes])
      addNote(survey.notebook, 'user', user, note);
  });
  groupNotes.forEach((note, group) => addNote(survey.notebook, 'group', group, note));
  survey.rules = [...rules];
}

function noteOn(survey: Survey, group: string, { code, detail }: Remark): Note {
  return {
    code,
    detail: code === 'user-gone' ? undefined : [group, afford(survey, detail)].filter(Boolean).join(', '),
  };
}

async function noteFindings({ records, run }: Snapshot, survey: Survey, page: number): Promise<void> {
  const ofValidation = page < (run.validation?.findings.pages ?? 0);
  for (const { type, id, code, detail } of await readPage(records, run, page)) {
    if (!type || (survey.groupsOnly && type === 'user') || (!ofValidation && code !== 'many-groups')) continue;
    const kept = hasTrait(code, 'lists-groups') ? detail : afford(survey, detail);
    addNote(survey.notebook, type, id, { code, detail: kept });
  }
}

function afford(survey: Survey, detail: string | undefined): string | undefined {
  survey.detailCharacters += detail?.length ?? 0;
  return survey.detailCharacters <= DETAIL_CHARACTERS ? detail : undefined;
}
