import { Acceptances } from '../../engine/history/acceptances';
import { task as newTask } from '../../engine/run/agenda';
import { findTwinsIn, type TwinSection } from '../../engine/history/coverage';
import { isCutOver, refusedGroups } from '../../engine/history/journal';
import type { Problem } from '../../engine/history/judgement';
import { moveOn, NOT_YET, type Phase, type Work } from '../../engine/run/phase';
import type { TwinFacts } from '../../platform/aem/protocol';
import { coveredTwins, validationOf } from './coverage';
import { isHarm, weigh } from './problem';
import { askInFull } from '../../platform/aem/in-full';
import { awaitAgreement, otherPods, withProblemsOf } from './across-pods';

/** Begins a validation, and checks that each twin is nested, takes effect, and gives no more than its group. */
export const validateGroups: Phase = async (work) => {
  const { run, task, plan, site, aem, size } = work;
  const validation = await validationOf(work);
  const { sections, acceptedPrincipals } = await coveredTwins(work);
  const section = sections[task.chunk];
  const groups = section?.groups ?? [];
  const next = [...groups.keys()].slice(task.row, task.row + size);
  const found = section ? await findTwinsIn(aem, section, next) : [];
  const rows = next.slice(0, found.length);
  const problems = section ? await problemsOnAllPods(work, section, rows, found, acceptedPrincipals) : [];
  if (!problems) return NOT_YET;

  if (task.chunk === 0 && task.row === 0 && isCutOver(run, plan)) {
    work.report([...(await refusedGroups(plan))].map((id) => ({ code: 'cutover-refused', id, type: 'group' })));
  }
  const acceptances = await Acceptances.ofTwins(site);
  rows.forEach((row, index) => {
    const group = groups[row] ?? '';
    const { open, findings } = weigh(twinKey(section, row), problems[index] ?? [], acceptances, validation);
    work.report(findings);
    if (section?.runId !== run.runId) return;
    if (open.some(isHarm)) validation.ownHarm = true;
    if (found[index]?.twin === 'group-gone') work.report([{ code: 'group-gone', id: group, type: 'group' }]);
  });
  await acceptances.save();

  const done = moveOn(task, task.row + found.length, groups.length, sections.length);
  const others = validation.otherRuns.map((subject) => newTask('validate-users', { stage: task.stage, subject }));
  return { items: found.length, done, first: done ? others : [] };
};

/** The problems of each group's twin, on any pod. Undefined while the pods are given time to agree. */
async function problemsOnAllPods(
  work: Work,
  section: TwinSection,
  rows: number[],
  found: TwinFacts[],
  acceptedPrincipals: string[],
): Promise<Problem[][] | undefined> {
  const problemsOf = (facts: TwinFacts[]): Problem[][] =>
    facts.map((each, index) => twinProblems(section, rows[index] ?? 0, each, acceptedPrincipals));
  const here = problemsOf(found);
  const elsewhere = await Promise.all(
    otherPods(work).map(async (pod) => ({
      pod,
      problems: problemsOf(await askInFull(rows, (some) => findTwinsIn(pod, section, some))),
    })),
  );
  const differs = (row: number): boolean =>
    elsewhere.some(({ problems }) => problems[row]?.length !== here[row]?.length);
  const lasting = await awaitAgreement(work, [...rows.keys()].filter(differs), 'twin(s)');
  return (
    lasting &&
    here.map((own, row) =>
      // A twin that every pod has again was nested on purpose.
      section.demand === 'gone' && !lasting.has(row)
        ? []
        : elsewhere.reduce(
            (known, { pod, problems }) => withProblemsOf(pod, known, problems[row] ?? [], () => lasting.has(row)),
            own,
          ),
    )
  );
}

/** The key of a twin among the acceptances. */
export function twinKey(section: TwinSection | undefined, row: number): string {
  const link = section?.links?.[row];
  return JSON.stringify([section?.policy.idp, section?.groups[row], ...(link ? [link.name] : [])]);
}

export function twinProblems(
  { demand, groups, links }: TwinSection,
  row: number,
  { twin, working, locksOut, gains }: TwinFacts,
  acceptedPrincipals: string[],
): Problem[] {
  const [group = '', link] = [groups[row], links?.[row]];
  const through = link ? `the ${link.local ? 'nested group' : 'link'} ${link.name}` : `the twin of ${group}`;
  const detail = link && [through];
  if (demand === 'gone') return twin === 'nested' ? [{ kind: 'reversion', code: 'twin-remains', group }] : [];
  const problems = gains.flatMap(({ user, principals }) =>
    principals
      .filter((principal) => !acceptedPrincipals.includes(principal))
      .map((principal): Problem => ({
        kind: 'gain',
        code: 'access-gained',
        user: user || undefined,
        group,
        principal,
        detail: [principal],
        through,
      })),
  );
  if (twin === 'group-gone' || demand === 'no-gain') return problems;
  if (twin === 'nested' && !working) problems.push({ kind: 'effect', code: 'twin-ineffective', group, detail });
  if (twin !== 'nested' && (demand === 'in-place' || locksOut))
    problems.push({ kind: 'twin', code: 'twin-unlinked', group, detail });
  return problems;
}

/** @deprecated Import it from validate-members. */
export { validateMembers } from './validate-members';
