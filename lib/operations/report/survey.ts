import type { Outcome } from '../../platform/aem/protocol';
import { isFindingCode } from '../../engine/findings/catalogue';
import { countPages, readPage } from '../../engine/run/finding-pages';
import { hasOutcome, isCutOver } from '../../engine/run/journal';
import { hasReached } from '../../engine/run/checkpoint';
import { wentAsAsked } from './changes';
import type { Snapshot } from './format';
import { addNote, fileNotes, type Note, type Notebook } from './notes';

// Memberships are stored by group, and findings in the order in which they arose, but a report is ordered by identity.
// So one pass over both makes a note of each exception. A run that went as planned needs no reads and no notes.

const NOTES_PER_PART = 20_000;
const NOTES_IN_A_CURSOR = 100;
/** The most characters that are kept of details that differ from user to user. The audit trail has all details. */
const DETAIL_CHARACTERS = 300_000;
const DETAILS_THAT_NAME_GROUPS = ['joined-after-plan', 'name-missing', 'name-not-ours', 'revocation-pending'];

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

async function noteMemberships({ run, plan }: Snapshot, survey: Survey, chunk: number): Promise<void> {
  const removals = await plan.outcomes('remove-members', chunk);
  const withdrawals = await plan.outcomes('withdraw-names', chunk);
  const restorations = await plan.outcomes('restore-members', chunk);
  const undone = (run.reach['restore-members']?.chunk ?? 0) >= plan.chunks('memberships').length;
  const underWay = !undone && !isCutOver(run, plan);
  if (!underWay && removals.size + restorations.size === 0) return;

  const rules = new Map(survey.rules);
  const groupNotes = new Map<string, Note>();
  (await plan.rows('memberships', chunk)).forEach(({ user, group }, row) => {
    const restoring = hasReached(run, 'restore-members', chunk, row);
    const due = restoring || !hasReached(run, 'remove-members', chunk, row);
    if (underWay && !rules.has(group)) rules.set(group, due);
    const [removal, withdrawal, restoration] = [removals.get(row), withdrawals.get(row), restorations.get(row)];
    // For a user who was listed twice, the first row counts.
    if (hasOutcome(removal, 'unchanged') || (restoring && !withdrawal && hasOutcome(removal, 'not-stored'))) return;

    const stored = isStored(due, removal, restoration);
    const outcomes = [removal, withdrawal, restoration].flatMap((each) => each ?? []);
    const remarks = outcomes.flatMap((outcome) => remarkOn(survey, group, outcome));
    if (hasOutcome(outcomes, 'group-gone')) groupNotes.set(group, { code: 'group-gone' });
    else if (hasOutcome(removal, 'group-refused') && !restoring) groupNotes.set(group, { code: 'cutover-refused' });
    else if (stored && !restoring && !groupNotes.has(group)) groupNotes.set(group, { keepsMembers: true });

    if (survey.groupsOnly || (remarks.length === 0 && stored === (rules.get(group) ?? undone))) return;
    const nameGone = hasOutcome(outcomes, 'name-withdrawn', 'name-missing', 'not-restored');
    const membership = { group, stored, nameGone: nameGone || hasOutcome(withdrawal, 'unchanged') };
    for (const note of [{ membership }, ...remarks]) addNote(survey.notebook, 'user', user, note);
  });
  groupNotes.forEach((note, group) => addNote(survey.notebook, 'group', group, note));
  survey.rules = [...rules];
}

function isStored(due: boolean, removal: Outcome[] | undefined, restoration: Outcome[] | undefined): boolean {
  if (wentAsAsked(removal, 'in-doubt')) return due && wentAsAsked(restoration, 'unchanged');
  return !hasOutcome(removal, 'not-stored', 'user-gone', 'group-gone');
}

function remarkOn(survey: Survey, group: string, { code, detail }: Outcome): Note[] {
  if (code === 'group-refused') return [{ code: 'cutover-refused', detail: group }];
  if (!isFindingCode(code)) return [];
  return [
    { code, detail: code === 'user-gone' ? undefined : [group, afford(survey, detail)].filter(Boolean).join(', ') },
  ];
}

async function noteFindings({ records, run }: Snapshot, survey: Survey, page: number): Promise<void> {
  const ofValidation = page < (run.validation?.findings.pages ?? 0);
  for (const { type, id, code, detail } of await readPage(records, run, page)) {
    if (!type || (survey.groupsOnly && type === 'user') || (!ofValidation && code !== 'many-groups')) continue;
    const kept = DETAILS_THAT_NAME_GROUPS.includes(code) ? detail : afford(survey, detail);
    addNote(survey.notebook, type, id, { code, detail: kept });
  }
}

function afford(survey: Survey, detail: string | undefined): string | undefined {
  survey.detailCharacters += detail?.length ?? 0;
  return survey.detailCharacters <= DETAIL_CHARACTERS ? detail : undefined;
}
