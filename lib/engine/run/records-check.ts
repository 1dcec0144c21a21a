import type { Bundle } from '../../platform/aem/bundle';
import type { RunInAem, RunMark } from '../../platform/aem/protocol';
import { Failure } from '../../platform/failure';
import type { Finding } from '../findings/finding';
import { stands } from './checkpoint';
import { aheadOf, olderRecords, runsBehind, runsInAem } from './runs-in-aem';
import type { Forgotten, OpenRun, Site } from './site';

/** A run that has changed AEM, and whose records cannot be used. */
export interface Gap {
  runId: string;
  /** When the run was planned, if only AEM knows that. */
  plannedAt?: string;
  failure: Failure;
}

export interface CheckedRecords {
  /** The runs whose records are as new as AEM, oldest first. */
  runs: OpenRun[];
  forgotten: Forgotten[];
  gaps: Gap[];
}

/** Compares the site's records with what AEM remembers. While there is a gap, nothing may be planned or verified. */
export async function checkRecords(site: Site, pods: Bundle[]): Promise<CheckedRecords> {
  // AEM is asked first. A run that is at work meanwhile is then never behind it.
  const { runs: inAem, stamps } = await runsInAem(pods, true);
  const [survey, forgotten] = await Promise.all([site.survey(), site.forgotten()]);
  const gaps: Gap[] = survey.unreadable.filter(({ runId }) => survey.expired.includes(runId));
  const runs: OpenRun[] = [];
  for (const open of survey.runs) {
    if (await aheadOf(open.records, open.run, inAem))
      gaps.push({ runId: open.run.runId, failure: olderRecords(open.run) });
    else runs.push(open);
  }

  const known = [
    ...survey.runs.map(({ run, plan }) => ({ run: run.runId, plannedAt: plan.spec.createdAt })),
    ...[...forgotten, ...(await site.enrolled())].map(({ runId, createdAt }) => ({ run: runId, plannedAt: createdAt })),
  ];
  const isKnown = ({ run, plannedAt }: RunInAem): boolean =>
    known.some((each) => each.run === run || each.plannedAt === plannedAt);
  const strangers = inAem.filter((each) => each.stands && !isKnown(each));
  const hasRecords = ({ run }: RunInAem): boolean => survey.runs.some((open) => open.run.runId === run);
  const others = inAem.filter((each) => !hasRecords(each) && (each.stands || each.plannedAt));
  for (const { run: runId, plannedAt } of [...strangers, ...runsBehind(stamps, [...known, ...others])]) {
    if (gaps.some((gap) => gap.runId === runId)) continue;
    const failure = survey.unreadable.find((each) => each.runId === runId)?.failure ?? recordsElsewhere(runId);
    gaps.push({ runId, plannedAt, failure });
  }

  const remember = dueMarks(runs, forgotten, inAem);
  if (remember.length > 0) await Promise.all(pods.map((pod) => pod.runs({ remember })));
  return { runs, forgotten, gaps };
}

/** Refuses if there is a gap. The site's last verdict was given without knowing of it, and no longer counts. */
export async function refuseGaps(site: Site, gaps: Gap[]): Promise<void> {
  const [first, ...others] = gaps;
  if (!first) return;
  await site.outdate(Date.now());
  const more = others.length > 0 ? ` The same applies to ${others.map(({ runId }) => runId).join(', ')}.` : '';
  throw new Failure('refused', 'records-missing', first.failure.message + more);
}

export function findingOf({ runId, failure }: Gap): Finding {
  return { code: 'records-missing', id: runId, detail: failure.message };
}

function recordsElsewhere(runId: string): Failure {
  const cause = `Run ${runId} has changed this AEM, and its records are not here, so nothing can be planned or verified`;
  const remedy = 'use the workspace or AEM_IDENTITY_HOME, and the AEM_URL, with which it was run';
  const otherwise = `If its records are lost, give them up with \`aem-identity forget ${runId} --yes\`.`;
  return new Failure('refused', 'records-missing', `${cause}; ${remedy}. ${otherwise}`);
}

/** Release 0.2.0 left no marks, so they are written for what the records and the ledgers still know. */
function dueMarks(runs: OpenRun[], forgotten: Forgotten[], inAem: RunInAem[]): RunMark[] {
  const marks = new Map<string, RunMark>();
  const found = new Map(inAem.map((each) => [each.run, each]));
  for (const { run, batch, stands, marked } of inAem) if (stands && !marked) marks.set(run, { run, batch });
  for (const { runId: run, createdAt, idp } of forgotten) {
    if (idp !== undefined && !found.get(run)?.plannedAt) marks.set(run, { run, plannedAt: createdAt, batch: 0 });
  }
  for (const { run, plan } of runs) {
    const mark = { run: run.runId, plannedAt: plan.spec.createdAt, batch: run.batch - 1 };
    const { plannedAt, stands: standsInAem } = found.get(run.runId) ?? {};
    if (stands(run) && !plannedAt) marks.set(run.runId, mark);
    if (!stands(run) && run.state.status === 'rolled-back' && standsInAem)
      marks.set(run.runId, { ...mark, undone: true });
  }
  return [...marks.values()];
}
