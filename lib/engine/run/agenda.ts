import type { WriteRoute } from '../../platform/aem/protocol';
import type { Table } from '../plan/tables';
import type { HandoverOptions } from './request';
import type { Details, Progress, Stage } from './task-details';

export type { Stage };

export type ChainAction =
  'plan' | 'step1-groups' | 'step2-users' | 'step3-memberships' | 'validate' | 'repair' | 'rollback';

/** Each kind of work: the action that does it, the text that the operator sees, and the plan's table that it reads. */
export const PHASES = {
  /** Looks up what the operator has excluded. */
  'check-exclusions': { action: 'plan', step: 'plan: exclusions' },
  /** Lists the groups in scope, and what is found under each twin's name. */
  'plan-groups': { action: 'plan', step: 'plan: groups' },
  /** Lists the users in scope, each with their present state and principals. */
  'plan-users': { action: 'plan', step: 'plan: users' },
  /** Lists the stored memberships to remove, in the order in which they are stored. */
  'plan-memberships': { action: 'plan', step: 'plan: memberships' },
  /** Estimates the rest of the run, and refuses one that would not fit in State. */
  'finish-plan': { action: 'plan', step: 'plan' },

  /** Refuses a plan whose memberships another run has migrated since. */
  'refuse-stale-plan': { action: 'step1-groups', step: 'comparing the plan with AEM', table: 'memberships' },
  /** Creates each twin and nests it in its group. */
  'create-twins': { action: 'step1-groups', step: 'step 1: groups', table: 'groups', writes: true },
  /** Makes users external and gives them their twins' names. */
  'convert-users': { action: 'step2-users', step: 'step 2: users', table: 'users', writes: true },
  /** Refuses a map that cannot be linked, or that would give a group to someone who was not accepted. */
  'check-links': { action: 'step2-users', step: 'hand-over: checking the map' },
  /** Nests the IdP's own groups in the local groups of the map. */
  'link-groups': { action: 'step2-users', step: 'hand-over: links', table: 'links', writes: true },
  /** Says what a hand-over would do. */
  'try-hand-over': { action: 'step2-users', step: 'hand-over: dry run', table: 'users' },
  /** Sets users' timestamps to the past, so that the IdP's sync takes over. */
  'hand-over': { action: 'step2-users', step: 'hand-over', table: 'users', writes: true },
  /** Removes each stored membership that a twin's name replaces. */
  'remove-members': { action: 'step3-memberships', step: 'step 3: memberships', table: 'memberships', writes: true },
  /** Removes the twin's name from a user whose stored membership someone else removed. */
  'withdraw-names': { action: 'step3-memberships', step: 'step 3: revocations', table: 'memberships', writes: true },

  /** Stores the removed memberships again. */
  'restore-members': { action: 'rollback', step: 'rollback: memberships', table: 'memberships', writes: true },
  /** Removes from users what the run added. */
  'revert-users': { action: 'rollback', step: 'rollback: users', table: 'users', writes: true },
  /** Removes from users, on each pod, the properties whose removal Data Synchronization may not deliver. */
  'clear-users': { action: 'rollback', step: 'rollback: users on each pod', table: 'users' },
  /** Unlinks or deletes the twins that nobody needs any more. */
  'remove-twins': { action: 'rollback', step: 'rollback: twins', table: 'groups', writes: true },
  /** The same for links. */
  'unlink-groups': { action: 'rollback', step: 'rollback: links', table: 'links', writes: true },
  /** Removes the twins once more, on each pod that still has them. */
  'clear-twins': { action: 'rollback', step: 'rollback: twins on each pod', table: 'groups' },
  /** The same for links. */
  'clear-links': { action: 'rollback', step: 'rollback: links on each pod', table: 'links' },
  /** Counts what the rollback had to keep, and stops the rollback if AEM refused a change. */
  'confirm-rollback': { action: 'rollback', step: 'rollback' },

  /** Checks that each twin is nested, takes effect, and gives no more than its group. */
  'validate-groups': { action: 'validate', step: 'validate: groups' },
  /** Compares one run's users in AEM with that run's records. */
  'validate-users': { action: 'validate', step: 'validate: users', table: 'users' },
  /** Reports users who are still stored in a group after its cut-over. */
  'validate-members': { action: 'validate', step: 'validate: stored members' },
  /** Decides from the findings whether the site is verified. */
  'conclude-validation': { action: 'validate', step: 'validate' },

  /** Nests unlinked twins again, and creates deleted ones. */
  'repair-twins': { action: 'repair', step: 'repair: twins' },
  /** Lets revocations take effect for one run's users: removes revoked names, and lets the IdP sync again. */
  'note-revocations': { action: 'repair', step: 'repair: revocations', table: 'users' },
  /** Gives one run's users back the names and conversions that they have lost. */
  'repair-users': { action: 'repair', step: 'repair: users', table: 'users' },
  /** Removes one run's stored memberships again where another pod's old copy of the group has brought them back. */
  'repeat-removals': { action: 'repair', step: 'repair: stored members', table: 'users' },

  // Every action can do the following phases, so that they need no cold start of their own.
  /** Checks that AEM's configuration lets names take effect. */
  preflight: { step: 'preflight' },
  /** Waits until every pod has the run's writes, and then until each pod has what the other pods have sent. */
  'compare-instances': { step: 'waiting for the pods to settle' },
  /** Waits until every pod has the batch that was written last. */
  'await-pods': { step: 'waiting for the other pods' },
  /** Makes this run the only one that may write. */
  claim: { step: 'claiming the ledger' },
  /** Lets other runs write again. */
  release: { step: 'releasing the ledger' },
  /** Gives the run the status of the goal that it has reached. */
  finish: { step: 'finishing' },
  /** Checks that no part of a standing run's plan is gone or damaged. */
  'read-plans': { step: 'checking the records' },
  /** Stores the run's records again, which gives each another year in State. */
  renew: { step: 'renewing the records' },
} as const satisfies Record<string, PhaseInfo> & Record<WriteRoute, PhaseInfo>;

export interface PhaseInfo {
  action?: ChainAction;
  step: string;
  table?: Table;
  writes?: true;
}

export type PhaseName = keyof typeof PHASES;

/** A phase, how far it has got, and what that phase alone needs to know. */
export type Task<Name extends PhaseName = PhaseName> = { [Each in Name]: { phase: Each } & TaskOptions<Each> }[Name];

type TaskOptions<Name extends PhaseName> = Progress & (Name extends keyof Details ? Details[Name] : unknown);

export function task<Name extends PhaseName>(phase: Name, options: Partial<TaskOptions<Name>> = {}): Task<Name> {
  return { phase, chunk: 0, row: 0, ...options } as Task<Name>;
}

export function isWriting(task: Task): task is Task<WriteRoute> {
  return infoOf(task).writes === true;
}

/** The run whose table the task reads, if that is not the task's own run. */
export function subjectIdOf(task: Task): string | undefined {
  return 'subject' in task ? task.subject : undefined;
}

export function infoOf(task: Task): PhaseInfo {
  return subjectIdOf(task) === undefined ? PHASES[task.phase] : { ...PHASES[task.phase], table: undefined };
}

export function actionFor(tasks: Task[]): ChainAction {
  return tasks.map((next) => infoOf(next).action).find((action) => action !== undefined) ?? 'validate';
}

export function validation(stage: Stage): Task[] {
  const phases: PhaseName[] = ['validate-groups', 'validate-users'];
  if (stage !== 'twins') phases.unshift('compare-instances');
  if (stage !== 'twins' && stage !== 'rollback') phases.push('validate-members');
  if (stage !== 'twins') phases.push('read-plans');
  return [...phases, 'conclude-validation' as const].map((phase) => task(phase, { stage }));
}

/** A repair ends with a validation, which has the findings of both. */
export function repairTasks(): Task[] {
  return [
    task('compare-instances', { stage: 'request' }),
    task('repair-twins', { stage: 'request' }),
    ...validation('request'),
  ];
}

/** A hand-over also ends with a validation. Its findings concern one export, and the next validation replaces them. */
export function handoverTasks(handover: HandoverOptions): Task[] {
  const [linking, last] = handover.dryRun
    ? ([['check-links'], 'try-hand-over'] as const)
    : ([['check-links', 'link-groups'], 'hand-over'] as const);
  const stage = handover.dryRun ? 'request' : 'handover';
  const phases = [...(handover.idpExport ? linking : []), last];
  return [...phases.map((phase) => task(phase, { stage, handover })), ...validation(stage)];
}

/**
 * The task that asks for the result of a batch that may have been in progress. That batch belongs to the first writing
 * task, even if other tasks were put before it.
 */
export function askingForReceipt(interrupted: Task[]): Task[] {
  const writing = interrupted.find(isWriting);
  return writing ? [{ ...writing, stage: undefined, waiting: undefined, receiptOnly: true }] : [];
}

/** @deprecated Use {@link askingForReceipt}. */
export const settlement = askingForReceipt;

const REFUSABLE = { refusable: true } as const;

/** The tasks that lead to each goal. */
export const AGENDAS = {
  plan: (hasExclusions = false): Task[] => [
    task('preflight', REFUSABLE),
    ...(hasExclusions ? [task('check-exclusions', REFUSABLE)] : []),
    task('plan-groups', REFUSABLE),
    task('plan-users', REFUSABLE),
    task('plan-memberships'),
    task('finish-plan', REFUSABLE),
  ],
  apply: (): Task[] => [
    task('preflight', REFUSABLE),
    task('claim', REFUSABLE),
    task('create-twins'),
    ...validation('twins'),
    task('convert-users'),
    ...validation('users'),
    task('finish'),
  ],
  cutover: (): Task[] => [
    task('preflight', REFUSABLE),
    task('remove-members'),
    ...validation('cutover'),
    task('finish'),
  ],
  handover: (handover: HandoverOptions = {}): Task[] => [
    task('preflight', REFUSABLE),
    task('claim', REFUSABLE),
    ...handoverTasks(handover),
    task('finish'),
  ],
  cancel: (interrupted: Task[]): Task[] => [task('claim'), ...askingForReceipt(interrupted), task('release')],
  rollback: (interrupted: Task[], canReturn: boolean, hasLinks = false): Task[] => [
    task('claim', canReturn ? REFUSABLE : {}),
    ...askingForReceipt(interrupted),
    task('restore-members'),
    task('revert-users'),
    task('remove-twins'),
    ...(hasLinks ? [task('unlink-groups')] : []),
    task('confirm-rollback'),
    ...validation('rollback'),
    task('finish'),
  ],
};
