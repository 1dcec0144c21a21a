import type { UserFacts } from '../../platform/aem/protocol';
import { findingsFor, type Finding } from '../../engine/findings/finding';
import type { Conversion } from '../../engine/history/journal';
import { isExternalTo } from '../../engine/history/judge';
import { stampOf, twinName, type Spec } from '../../engine/plan/spec';
import { without, type PlannedUser } from '../../engine/plan/tables';

/** What a user should look like now. */
export interface Expectation {
  spec: Spec;
  planned: PlannedUser;
  /** What this run has written to the user and not yet undone. */
  conversion?: Conversion;
  acceptedPrincipals: string[];
  /** Whether the user has lost a migrated group, which is reported as a separate error. */
  hasLoss?: boolean;
}

/** Lists what others have changed about a user since the plan. Whether that is right or wrong is for the judge to say. */
export function judgeUser(expected: Expectation, found: UserFacts | null): Finding[] {
  const subject = { id: expected.planned.id, type: 'user' } as const;
  if (!found) return findingsFor('user-gone', subject);
  return [
    ...judgePrincipals(expected, found),
    ...judgeConversion(expected, found),
    ...judgePaths(expected, found),
  ].flatMap(([code, detail]) => findingsFor(code, subject, detail));
}

type Remark = [code: Finding['code'], detail?: string];

function judgePrincipals(
  { spec, planned, conversion, acceptedPrincipals, hasLoss }: Expectation,
  found: UserFacts,
): Remark[] {
  const twins = planned.groups.map((group) => twinName(group, spec));
  const lost = hasLoss ? [] : without(planned.principals, [...found.principals, ...twins]);
  const throughMigration = conversion ? (found.surplus ?? []) : [];
  const gained = without(found.principals, [
    ...planned.principals,
    ...twins,
    ...acceptedPrincipals,
    // A name from the IdP is not reported itself. The groups that come with the name are reported.
    ...(found.linked ? (found.state.names ?? []) : []),
    ...throughMigration,
  ]);
  const change = describeChange(lost, gained);
  return change ? [['access-changed', change]] : [];
}

function judgeConversion({ spec, conversion }: Expectation, { state }: UserFacts): Remark[] {
  if (!conversion || !isExternalTo(spec.policy.idp, state)) return [];
  const stamps = [stampOf(spec), spec.createdAt].map(Date.parse);
  const stamped = [state.lastSynced, state.lastDynamicSync].every((time) => stamps.includes(Date.parse(time ?? '')));
  return stamped ? [] : [['synced-since']];
}

/**
 * Step 2 refuses a user whose twins would change read access. So a difference comes from other principals or an edited
 * ACL.
 */
function judgePaths({ planned: { readable: before = [] } }: Expectation, { readable: now = [] }: UserFacts): Remark[] {
  const change = describeChange(without(before, now), without(now, before));
  return change ? [['path-access-changed', change]] : [];
}

function describeChange(lost: string[], gained: string[]): string {
  const parts = Object.entries({ lost, gained }).filter(([, names]) => names.length > 0);
  return parts.map(([verb, names]) => `${verb} ${names.toSorted().join(', ')}`).join('; ');
}
