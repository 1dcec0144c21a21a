import { twinName } from '../../engine/plan/spec';
import { Acceptances } from '../../engine/history/acceptances';
import { task as newTask, type Task } from '../../engine/run/agenda';
import { findTwinsIn, type TwinSection } from '../../engine/history/coverage';
import { entitledTo } from '../../engine/history/inquiry';
import { migratedGroups } from '../../engine/history/journal';
import { moveOn, type Phase, type Work } from '../../engine/run/phase';
import { MAX_ITEMS } from '../../platform/aem/protocol';
import { coveredTwins, inquiryOf, subjectOf, validationOf } from '../validation/coverage';
import { twinKey, twinProblems } from '../validation/validate-groups';
import { repairOf, reportRepair, sendRepair, type Repair } from './repairing';
import type { Bundle } from '../../platform/aem/bundle';

/**
 * Finds the next twin that is not in its group, and nests it again. At the end, adds tasks for the other pods and the
 * users.
 */
export const repairTwins: Phase<'repair-twins'> = async (work) => {
  const { task } = work;
  const repair = await repairOf(work);
  const { sections } = await coveredTwins(work);
  const section = sections[task.chunk];
  const { passed, unlinked } = section ? await findUnlinked(work, repair, section) : { passed: 0 };

  // The task stays on a twin until all its holders are checked, which can take several batches.
  const isHandled = section && unlinked ? await nest(work, repair, section, unlinked) : false;
  const items = passed + Number(isHandled);
  if (!moveOn(task, task.row + items, section?.groups.length ?? 0, sections.length)) return { items, done: false };
  return { items, done: true, first: isFirstPass(task) ? await furtherTasks(work, repair) : [] };
};

function isFirstPass({ pod, isFurther }: Work<'repair-twins'>['task']): boolean {
  return pod === undefined && !isFurther;
}

interface Unlinked {
  group: string;
  /** The name, if it is a link and not the twin. */
  link?: string;
  local?: boolean;
  holders: string[];
}

/** The next twin to repair, and how many groups before it need no repair. */
async function findUnlinked(
  { run, task, plan, site, aem, size }: Work,
  repair: Repair,
  section: TwinSection,
): Promise<{ passed: number; unlinked?: Unlinked }> {
  const found = await findTwinsIn(aem, section, [...section.groups.keys()].slice(task.row, task.row + size));
  const acceptances = await Acceptances.ofTwins(site);
  const own = repair.scope === 'run' ? await migratedGroups(plan) : undefined;
  for (const [index, facts] of found.entries()) {
    const row = task.row + index;
    const [group = '', link] = [section.groups[row], section.links?.[row]];
    const problem = twinProblems(section, row, facts, []).find(({ code }) => code === 'twin-unlinked');
    const isLeft = repair.isExcluded(group) || (own?.has(group) === false && !(link && section.runId === run.runId));
    if (problem && !isLeft && !acceptances.includes(twinKey(section, row), problem)) {
      return { passed: index, unlinked: { group, link: link?.name, local: link?.local, holders: facts.holders } };
    }
  }
  return { passed: found.length };
}

/** Returns false if the holders have to be checked further first. */
async function nest(
  work: Work<'repair-twins'>,
  repair: Repair,
  section: TwinSection,
  { group, link, local, holders }: Unlinked,
): Promise<boolean> {
  const subject = { id: group, type: 'group' } as const;
  const report = (code: string, detail?: string): void => {
    // The holder may have a revoked name, which this repair is about to remove. The twin is then tried again.
    const isEarly = isFirstPass(work.task) && !repair.twinsOnly && !repair.dryRun;
    if (code === 'repair-would-admit' && isEarly) work.task.hasLeftSome = true;
    else reportRepair(work, repair, subject, code, detail);
  };
  const isAccepted = repair.acceptGains?.some((id) => id.toLowerCase() === group.toLowerCase());
  const othersChecked = holders.length >= MAX_ITEMS && !isAccepted;
  if (othersChecked) {
    const strangers = await checkPageOfHolders(work, repair, section, { group, link });
    if (strangers.length > 0) report('repair-would-admit', strangers.join(', '));
    if (strangers.length > 0 || work.task.cursor !== undefined) return strangers.length > 0;
  }
  const admitted = othersChecked || isAccepted ? [] : await admittedAmong(work, repair, section, group, holders);
  const owner = await subjectOf(work, section.runId);
  const item = { group, name: link, local, admitted, othersChecked };
  const { changed, outcomes } = await sendRepair(
    work,
    repair,
    link ? 'repair-links' : 'repair-twins',
    owner,
    [item],
    section.policy,
  );
  outcomes.forEach(({ code, detail }) => report(code, detail ?? link));
  repair.tally.twinsNested += changed;
  return true;
}

/** A query lists at most `MAX_ITEMS` holders. So for a larger group, every user is checked, one page at a time. */
async function checkPageOfHolders(
  work: Work<'repair-twins'>,
  repair: Repair,
  section: TwinSection,
  { group, link }: Omit<Unlinked, 'holders'>,
): Promise<string[]> {
  const { task, aem, settings } = work;
  const page = await aem.pageUsers(section.policy, task.cursor, settings.batchSize);
  const name = link ?? twinName(group, section);
  const lockedOut = page.items
    .filter(({ state, ineffective }) => state.names?.includes(name) && (link ?? ineffective?.includes(group)))
    .map(({ id }) => id);
  const admitted = new Set(await admittedAmong(work, repair, section, group, lockedOut));
  const strangers = lockedOut.filter((id) => !admitted.has(id));
  task.cursor = strangers.length > 0 ? undefined : page.next;
  return strangers;
}

async function admittedAmong(
  work: Work,
  repair: Repair,
  { policy }: TwinSection,
  group: string,
  holders: string[],
): Promise<string[]> {
  return [...(await entitledTo(await inquiryOf(work, policy), group, holders))].filter(
    (user) => !repair.isExcluded(user),
  );
}

/**
 * The pods are repaired in turn, with a wait between them. So most repairs are made once, and none overwrites another.
 */
async function furtherTasks(work: Work<'repair-twins'>, { twinsOnly, scope, dryRun }: Repair): Promise<Task[]> {
  const { otherRuns } = await validationOf(work);
  const settling = work.pods.length > 1 && !dryRun ? [newTask('compare-instances', { stage: 'request' })] : [];
  const onEach = (
    pods: Bundle[],
    phase: 'note-revocations' | 'repair-users' | 'repeat-removals',
    subjects: string[],
  ): Task[] =>
    pods.flatMap(({ pod }) => [
      ...settling,
      ...[...subjects, undefined].map((subject) => newTask(phase, { stage: 'request', subject, pod })),
    ]);
  const { hasLeftSome } = work.task;
  const twins = work.pods
    .slice(hasLeftSome ? 0 : 1)
    .flatMap(({ pod }) => [...settling, newTask('repair-twins', { stage: 'request', pod, isFurther: true })]);
  if (twinsOnly) return twins;
  // Oldest first, so that a user who is local again gets the timestamps of the run that first converted them.
  const mended = scope === 'site' ? otherRuns : [];
  const restraints = onEach(work.pods, 'note-revocations', mended);
  return [
    ...(hasLeftSome ? [...restraints, ...twins] : [...twins, ...restraints]),
    ...onEach(work.pods, 'repair-users', mended),
    ...(work.pods.length > 1 ? onEach(work.pods, 'repeat-removals', mended) : []),
  ];
}
