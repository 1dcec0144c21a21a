import { CATALOGUE, isFindingCode } from '../lib/engine/findings/catalogue';
import type { Explained } from '../lib/operations/explain/explain-user';
import type { PastChange, RunHistory } from '../lib/operations/explain/history';
import { namePods } from '../lib/platform/aem/pods';

type OnPod = Explained['pods'][number];
type Way = NonNullable<OnPod['groups']>[number];

const WAYS: Record<Way['through'], (via: string) => string> = {
  stored: () => 'stored in the group',
  name: (via) => `by the name ${via}`,
  nesting: (via) => `because ${via} is nested in it`,
  automatic: () => "by the sync handler's autoMembership",
  other: () => 'by another principal provider',
};

const EVIDENCE: Partial<Record<string, string>> = {
  revoked: "the Java service's revoke ended it",
  'revoked-by-idp': 'the IdP ended it at a sync',
  'group-gone': 'the group was deleted',
  accepted: 'an operator has accepted the loss',
};

/** Describes one user's groups and history, for the support desk. */
export function describeUser({ user, pods, runs, nextSync, findings, ended }: Explained): string[] {
  const alike = new Map<string, OnPod[]>();
  for (const pod of pods) {
    const key = describePod(pod).join('\n');
    alike.set(key, [...(alike.get(key) ?? []), pod]);
  }
  const where = (some: OnPod[]): string =>
    pods.length === 1 ? '' : some.length === pods.length ? `, on all ${pods.length} pods` : `, on ${namePods(some)}`;
  return [
    ...[...alike.values()].flatMap((some) => [`${user}${where(some)}:`, ...some.slice(0, 1).flatMap(describePod), '']),
    ...ended.map(({ group, evidence }) => `No longer in ${group}: ${EVIDENCE[evidence] ?? evidence}.`),
    ...(runs.length === 0 ? ['No run that was applied has this user in its plan.'] : runs.flatMap(describeHistory)),
    ...(nextSync ? ['', nextSync.reason] : []),
    ...(findings.length === 0 ? ['', 'Nothing that a run did to this user has gone wrong.'] : []),
    ...findings.flatMap(({ severity, code, detail, cause, remedy }) => [
      '',
      `${severity} ${code}${detail ? `: ${detail}` : ''}`,
      `  ${cause}`,
      `  ${remedy}`,
    ]),
  ];
}

function describePod({ groups, idp, disabled }: OnPod): string[] {
  if (!groups) return ['  There is no such user.'];
  const width = groups.reduce((widest, { group }) => Math.max(widest, group.length), 0);
  return [
    `  ${idp === undefined ? 'A local user' : `A user of the IdP ${idp}`}${disabled ? ', disabled' : ''}, in ${groups.length === 0 ? 'no group.' : 'these groups:'}`,
    ...groups.map(({ group, through, via = '' }) => `    ${group.padEnd(width)}  ${WAYS[through](via)}`),
  ];
}

function describeHistory({ runId, leftAlone, changes }: RunHistory): string[] {
  if (leftAlone)
    return [`Run ${runId} left the user alone. ${isFindingCode(leftAlone) ? CATALOGUE[leftAlone].cause : leftAlone}`];
  return changes.length === 0
    ? [`Run ${runId} has changed nothing for the user.`]
    : [`Run ${runId}:`, ...changes.map(describeChange)];
}

function describeChange({ at, change, group, namesAdded, namesTakenBack }: PastChange): string {
  const about = [group, namesAdded, namesTakenBack].flat().filter((each) => typeof each === 'string');
  return `  ${at ?? 'at an unknown time'}  ${change.replaceAll('-', ' ')}${about.length > 0 ? `: ${about.join(', ')}` : ''}`;
}
