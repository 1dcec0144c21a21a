import { CATALOGUE, hasTrait, type FindingCode, type Trait } from '../../../engine/findings/catalogue';
import { countByCode, STAYS_STORED } from '../../../engine/findings/finding';
import { narrowsUsers, type Spec } from '../../../engine/plan/spec';
import type { Checkpoint } from '../../../engine/run/checkpoint';
import { clip, count, counted, moment } from './wording';
import { obstacleOf } from '../../../engine/run/state';
import { stopOf, verdictOn, type Verdict } from '../../../engine/run/verdict';
import type { Examples } from './content';
import { countAnswering } from '../../../engine/run/pods';

/** `open` means "not met yet". `note` does not prevent readiness, but someone has to accept it. */
export type Tone = 'good' | 'note' | 'open' | 'bad';

export interface Judgement {
  tone: Tone;
  title: string;
  reason: string;
}

export interface Readiness extends Judgement {
  conditions: Judgement[];
  /** The same, under their released name. */
  checks: Judgement[];
}

type Selection = (code: FindingCode) => boolean;

const having =
  (trait: Trait): Selection =>
  (code) =>
    hasTrait(code, trait);
const UNFINISHED: Selection = (code) => CATALOGUE[code].stops === 'ready';
const STAYING_LOCAL = having('stays-local');

/** How many identities of each kind the conditions name. */
const NAMED = 10;

type Named = NonNullable<Examples[FindingCode]>[number];

const judge = (tone: Tone, title: string, reason: string): Judgement => ({ tone, title, reason });

/** Describes the run's status, and what its validation has shown about the users' access. */
export function judgeRun(run: Checkpoint, spec: Spec, verdict: Verdict = verdictOn(run, undefined)): Judgement {
  const { status } = run.state;
  const stop = stopOf(run, verdict);
  const stopped = stop?.message ?? '';
  // A request to go beyond the migration, or back, that was refused has changed nothing.
  const { goal } = ('refusal' in run.state && run.state.refusal) || {};
  const refused = goal === 'rollback' || goal === 'handover' ? `The last ${goal} was refused: ${stopped}` : '';
  const atRest = (tone: Tone, done: string, sequel = ''): Judgement => {
    const { failure } = verdict;
    if (failure) return judge('bad', `${done}, but not verified`, failure.message);
    if (stop && !refused) return judge('bad', `${done}, and stopped`, stopped);
    if (!verdict.verified) return judge('open', `${done}, and being validated`, 'The validation has not ended yet.');
    const promise = `Nobody lost or gained access through the migration${describeAccepted(run, spec)}.`;
    const lingering = tell(run, having('may-be-revoked'));
    const doubt =
      lingering && `A user may still have a revoked membership, because the run had to keep its name: ${lingering}.`;
    const reason = [promise, sequel, doubt, refused].filter(Boolean).join(' ');
    return judge(doubt ? 'note' : tone, `${done} and verified`, reason);
  };
  switch (status) {
    case 'planning':
      return judge('open', 'Being planned', 'Nothing has been changed, and the figures are not complete yet.');
    case 'planned':
      if (stop) return judge('bad', 'Planned, and refused', `Nothing has been changed. ${stopped}`);
      return judge('open', 'Planned, not applied', 'Nothing has been changed. This page shows what the run will do.');
    case 'blocked':
      return judge('bad', 'Blocked', `Nothing has been changed. ${stopped}`);
    case 'running':
      return judge('open', 'In progress', 'The run was still working when this page was written.');
    case 'paused':
      return judge('open', 'Paused', stopped);
    case 'failed':
      return judge('bad', 'Failed', stopped);
    case 'cancelled':
      return judge(
        'open',
        'Cancelled',
        run.claimed ? 'The changes so far stay in AEM until the run is rolled back.' : 'Nothing was changed.',
      );
    case 'rolling-back':
      return judge('open', 'Rolling back', 'The run was still undoing its changes when this page was written.');
    case 'rolled-back': {
      if (!run.claimed) return judge('open', 'Rolled back', 'Nothing had been changed.');
      const left = tell(run, having('left-behind'));
      return left
        ? atRest('note', 'Partly rolled back', `The rollback had to keep: ${left}.`)
        : atRest('good', 'Rolled back');
    }
    case 'awaiting-cutover':
      return atRest('open', 'Applied', 'Stored memberships stay until the cut-over.');
    case 'completed':
      if (hasMigratedNobody(run))
        return atRest('note', 'Completed', 'Nobody was migrated: the users have another IdP name.');
      return isNarrowed(spec) || tell(run, UNFINISHED) ? atRest('note', 'Partly migrated') : atRest('good', 'Migrated');
  }
}

function describeAccepted(run: Checkpoint, { policy }: Spec): string {
  if (countOf(run, 'accepted') > 0) return ', apart from the losses and gains that an operator has accepted';
  return policy.acceptedGains.length > 0 && run.state.status !== 'rolled-back' ? ', apart from the accepted gains' : '';
}

/** Whether Adobe can be asked to turn on Data Synchronization, as far as this run can tell. */
export function judgeReadiness(
  run: Checkpoint,
  spec: Spec,
  verdict: Verdict = verdictOn(run, undefined),
  examples: Examples = {},
  othersStored = storedOfOtherIdps(examples).length,
): Readiness {
  const remainder = judgeRemainder(run, examples, othersStored);
  const conditions = [judgeCutover(run), judgeAccess(run, verdict), judgeScope(spec), judgePods(run), remainder];
  const unmet = conditions.filter(({ tone }) => tone === 'open' || tone === 'bad');
  if (unmet.length > 0) {
    const tone = unmet.some((condition) => condition.tone === 'bad') ? 'bad' : 'open';
    const reason = `${unmet.length} of ${conditions.length} conditions ${unmet.length === 1 ? 'is' : 'are'} not met.`;
    return { ...judge(tone, 'Not ready for Data Synchronization', reason), conditions, checks: conditions };
  }
  const local = total(run, STAYING_LOCAL) + othersStored;
  const proviso = `The site is ready if ${counted(local, 'identity', 'identities')} may stay local or stored, as listed below.`;
  const reason = local > 0 ? proviso : 'Every condition is met.';
  return {
    ...judge(local > 0 ? 'note' : 'good', 'Ready for Data Synchronization', reason),
    conditions,
    checks: conditions,
  };
}

function judgeCutover({ state: { status }, counts }: Checkpoint): Judgement {
  return status === 'completed'
    ? judge(
        'good',
        'The cut-over is complete',
        `${counted(counts.membershipsRemoved, 'stored membership')} became dynamic.`,
      )
    : judge('open', 'The migration is not complete', `The run's status is ${status}.`);
}

function judgeAccess(run: Checkpoint, { verified, at, failure }: Verdict): Judgement {
  const { state, counts } = run;
  if (failure) return judge('bad', 'Validation failed', failure.message);
  if (!verified || at === undefined || state.status !== 'completed') {
    return judge('open', 'The end state is not verified', 'Only a validation after the cut-over can verify it.');
  }
  const compared = `${counted(counts.users, 'user')} compared with the plan, at ${moment(at)}.`;
  const forgotten = countOf(run, 'run-forgotten');
  if (forgotten === 0) return judge('good', 'Access is verified', compared);
  return judge(
    'note',
    'Access is verified',
    `${compared} The users of ${counted(forgotten, 'forgotten run')} are not checked.`,
  );
}

function judgeScope(spec: Spec): Judgement {
  return isNarrowed(spec)
    ? judge(
        'open',
        'The scope was narrowed',
        'Only a run without a list or a limit shows whether the whole site is ready.',
      )
    : judge('good', 'The scope was not narrowed', 'The run was given neither a list nor a limit.');
}

function judgePods(run: Checkpoint): Judgement {
  const { cause, remedy } = CATALOGUE['instances-diverge'];
  if (obstacleOf(run.runId, run.state)?.code === 'instances-diverge' || countOf(run, 'instances-diverge') > 0) {
    return judge('bad', 'Publish pods differ', `${cause} ${remedy}`);
  }
  if (countOf(run, 'user-differs') > 0) return judge('bad', 'Publish pods differ', CATALOGUE['user-differs'].cause);
  // A validation that broke off, or that follows step 1 or a rollback, has not compared them.
  const { endedAt, stage, failure } = run.validation ?? {};
  if (endedAt === undefined || stage === 'twins' || stage === 'rollback' || failure?.kind === 'failed') {
    return judge(
      'open',
      'Publish pods are not compared',
      'The validations after step 2 and after the cut-over compare the pods.',
    );
  }
  return judge(
    'good',
    'No publish pod differs',
    run.pods
      ? `${counted(countAnswering(run.pods), 'pod')} answered at this address, and each was asked about every user.`
      : 'Each pod that answered at this address agreed on a sample of users.',
  );
}

function judgeRemainder(run: Checkpoint, examples: Examples, othersStored: number): Judgement {
  const ofOthers = othersStored > 0 ? `Users of other IdPs: ${naming(storedOfOtherIdps(examples), othersStored)}.` : '';
  const local = [tellWho(run, STAYING_LOCAL, examples), ofOthers].filter(Boolean).join(' ');
  const unfinished = tellWho(run, UNFINISHED, examples);
  if (unfinished) {
    const also = local ? ` Staying local or stored: ${local}` : '';
    return judge('open', 'Some identities are not fully migrated', `${unfinished} See the findings.${also}`);
  }
  if (!run.estimate) return judge('open', 'What stays local is not known', 'The plan is not complete.');
  if (hasMigratedNobody(run)) {
    return judge(
      'open',
      'Nobody was migrated',
      `The users have an IdP name that no sync handler is mapped to. ${local}`,
    );
  }
  const staying = counted(total(run, STAYING_LOCAL) + othersStored, 'identity stays', 'identities stay');
  return local
    ? judge('note', `${staying} local or stored`, local)
    : judge(
        'good',
        'Nobody in the plan is left behind',
        'Only built-in and service users, and identities of other IdPs outside the migrated groups, are left alone.',
      );
}

/** Whether the run found nobody to migrate because the users have an old or misspelt IdP name. */
function hasMigratedNobody(run: Checkpoint): boolean {
  const { usersToConvert, membershipsToRemove } = run.counts;
  return (
    usersToConvert + membershipsToRemove === 0 &&
    countOf(run, 'idp-name-unmapped') + countOf(run, 'idp-name-differs') > 0
  );
}

function storedOfOtherIdps(examples: Examples): Named[] {
  return examples['other-idp']?.filter(({ detail }) => detail?.includes(STAYS_STORED)) ?? [];
}

/** For each code that occurs: how many, who, and why. */
function tellWho(run: Checkpoint, selection: Selection, examples: Examples): string {
  const sentences = among(run, selection).map(({ code, count: all }) => {
    const who = examples[code]?.length ? ` (${naming(examples[code], all)})` : '';
    return `${count(all)}\u00a0×\u00a0${code}${who}: ${CATALOGUE[code].cause}`;
  });
  return sentences.join(' ');
}

function naming(examples: Named[], all: number): string {
  const named = examples.slice(0, NAMED).map(({ id, detail }) => clip(detail ? `${id}: ${detail}` : id, 120));
  return named.join('; ') + (all > named.length ? `; and ${count(all - named.length)} more in the CSV report` : '');
}

function isNarrowed(spec: Spec): boolean {
  return narrowsUsers(spec) || spec.lists.groups !== undefined;
}

function among(run: Checkpoint, selection: Selection): { code: FindingCode; count: number }[] {
  return countByCode(run.findings, run.validation?.findings).filter(({ code }) => selection(code));
}

function total(run: Checkpoint, selection: Selection): number {
  return among(run, selection).reduce((sum, each) => sum + each.count, 0);
}

function countOf(run: Checkpoint, wanted: FindingCode): number {
  return total(run, (code) => code === wanted);
}

function tell(run: Checkpoint, selection: Selection): string {
  return among(run, selection)
    .map((each) => `${count(each.count)}\u00a0×\u00a0${each.code}`)
    .join(', ');
}
