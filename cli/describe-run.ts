import type { Progress, RunSummary, RunView } from '../lib/operations/control/view';
import { CATALOGUE, isKnownFromPlan } from '../lib/engine/findings/catalogue';
import { formatDuration } from '../lib/platform/text/duration';
import { describeExpiry } from '../lib/engine/run/expiry';
import { describePods } from '../lib/engine/run/pods';
import { describeNext, nextStepFor } from './next-step';

/** @deprecated Import it from `lib/platform/text/duration`. */
export { formatDuration };

const EXAMPLES = 5;

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function describeProgress({ step, done, total, perSecond, secondsLeft, waiting }: Progress): string {
  const parts = [
    step,
    total ? `${formatCount(done)} of ${formatCount(total)}` : done > 0 && formatCount(done),
    perSecond !== undefined && `${formatCount(perSecond < 10 ? perSecond : Math.round(perSecond))}/s`,
    secondsLeft !== undefined && `${formatDuration(secondsLeft)} left`,
    waiting !== undefined && `waiting: ${waiting}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

export function describeStatus({ status, active, stalled, verified, validationFailure, expired }: RunSummary): string {
  if (expired) return `${status}, expired`;
  if (stalled) return `${status}, stalled`;
  if (verified) return `${status}, verified`;
  return validationFailure && !active ? `${status}, not verified` : status;
}

export function describeTarget({ idp, aemUrl, expired }: RunSummary): string {
  return expired ? 'its records are gone from State; `aem-identity forget` removes the rest' : `${idp} on ${aemUrl}`;
}

export function expiryWarnings({ runId, stands, expiresAt }: RunSummary): string[] {
  const warning = stands && expiresAt !== undefined ? describeExpiry(runId, Date.parse(expiresAt)) : undefined;
  return warning ? [warning] : [];
}

/** Describes a run: its status, its planned and done changes, its findings, and the next step. */
export function describeRun(run: RunView, { plannedFindings = true, hints = true, again = '' } = {}): string[] {
  const shown = run.findingCounts.filter(({ code }) => plannedFindings || !isKnownFromPlan(code));
  const omitted = shown.length < run.findingCounts.length;
  return [
    `Run ${run.runId} is ${describeStatus(run)} (${describeTarget(run)}).`,
    ...(run.progress ? [`At: ${describeProgress(run.progress)}`] : []),
    ...describePodsOf(run),
    ...describeCounts(run),
    ...describeValidation(run),
    ...shown.flatMap((counted) => describeFindings(run, counted)),
    ...(hints && omitted
      ? ['', `\`aem-identity status ${run.runId}\` also lists the plan's warnings and what is left alone.`]
      : []),
    ...expiryWarnings(run).flatMap((warning) => ['', warning]),
    ...(hints ? describeNext(nextStepFor(run, again)) : []),
  ];
}

/** A planned run shows the pods' situation and what to do. Later, pods are shown only if there are several. */
function describePodsOf({ pods, status }: RunView): string[] {
  if (pods && status === 'planned') return [describePods(pods.seen, pods.situation)];
  return pods && pods.seen > 1 ? [`${pods.seen} publish pods answered when the run last looked.`] : [];
}

function describeCounts({ counts, estimate, status }: RunView): string[] {
  if (!estimate) return [];
  const rows: [label: string, planned: number, done: number, undone: number][] = [
    ['twins to create', counts.twinsToCreate, counts.twinsCreated, counts.twinsRemoved],
    ['users to convert', counts.usersToConvert, counts.usersConverted, counts.usersReverted],
    ['stored memberships to remove', counts.membershipsToRemove, counts.membershipsRemoved, counts.membershipsRestored],
  ];
  const line = (count: number, text: string): string => `  ${formatCount(count).padStart(9)}  ${text}`;
  const lines = rows.map(([label, planned, done, undone]) => {
    const outcome =
      status === 'planned' ? '' : `: ${formatCount(done)} done${undone > 0 ? `, ${formatCount(undone)} undone` : ''}`;
    return line(planned, label + outcome);
  });
  lines.push(line(counts.leftAlone, 'users and groups left alone'));
  if (counts.usersHandedOver > 0) lines.push(line(counts.usersHandedOver, "users handed over to the IdP's sync"));
  if (status === 'planned') {
    const megabytes = Math.ceil(estimate.stateBytes / 1e5) / 10;
    lines.push(
      '',
      `Applying and cutting over should take about ${formatDuration(estimate.seconds)} and ${megabytes} MB of State traffic.`,
    );
  }
  return ['', ...lines];
}

function describeValidation({ validatedRuns = [], repair, handover }: RunView): string[] {
  const lines = validatedRuns.length > 1 ? [`The latest validation covered the runs ${validatedRuns.join(', ')}.`] : [];
  if (repair) {
    const [twins, users] = [formatCount(repair.twinsNested), formatCount(repair.usersRepaired)];
    lines.push(
      repair.dryRun
        ? `A repair would nest ${twins} twin(s) again and repair ${users} user(s). Nothing was changed.`
        : `The repair nested ${twins} twin(s) again and repaired ${users} user(s).`,
    );
  }
  if (handover) {
    const [users, left, links] = [handover.usersHandedOver, handover.usersLeft, handover.groupsLinked].map(formatCount);
    lines.push(
      handover.dryRun
        ? `A hand-over would take ${users} user(s), leave ${left} as they are, and make ${links} link(s). Nothing was changed.`
        : `The hand-over took ${users} user(s), left ${left} as they are, and made ${links} link(s).`,
    );
    if (handover.dryRun && handover.isRefused)
      lines.push('But the map would be refused as it is now, and nobody would be handed over.');
  }
  return lines.length > 0 ? ['', ...lines] : [];
}

function describeFindings({ findings }: RunView, { code, count }: RunView['findingCounts'][number]): string[] {
  const { severity, cause, remedy } = CATALOGUE[code];
  const examples = findings.filter((finding) => finding.code === code).slice(0, EXAMPLES);
  const names = examples.map(({ id, detail }) => (detail ? `${id} (${detail})` : id));
  if (count > names.length)
    names.push(`${names.length > 0 ? 'and ' : ''}${formatCount(count - names.length)} more in the report`);
  return [
    '',
    `${severity} ${code}: ${names.join(', ')}`,
    `  ${cause}`,
    ...(severity === 'info' ? [] : [`  ${remedy}`]),
  ];
}
