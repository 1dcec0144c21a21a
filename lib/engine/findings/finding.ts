import { clip } from '../../platform/text/clip';
import { CATALOGUE, isFindingCode, type Explanation, type FindingCode, type Severity } from './catalogue';

/** Something the operator should know. Without a `type`, it is about the run, and `id` is the IdP or a path. */
export interface Finding {
  code: FindingCode;
  id: string;
  type?: 'user' | 'group';
  detail?: string;
}

export type ExplainedFinding = Finding & Explanation;

/** How many findings there are of each code, and on how many pages. */
export interface Tally {
  pages: number;
  byCode: Partial<Record<FindingCode, number>>;
}

export type Subject = Pick<Finding, 'id' | 'type'>;

/** In the detail of an `other-idp` finding, these words precede the groups in which the user stays a stored member. */
export const STAYS_STORED = 'stays stored in';

const MAX_DETAIL_LENGTH = 500;
const RANKS: Record<Severity, number> = { error: 0, warning: 1, info: 2 };

/** The finding for a code from AEM. A code that only reports a success gives no finding. */
export function findingsFor(code: string | undefined, subject: Subject, detail?: string): Finding[] {
  if (code === undefined || !isFindingCode(code)) return [];
  return [{ code, ...subject, ...(detail ? { detail: clip(detail, MAX_DETAIL_LENGTH) } : {}) }];
}

export function explain(finding: Finding): ExplainedFinding {
  return { ...finding, ...CATALOGUE[finding.code] };
}

export function bySeverity(a: { code: FindingCode }, b: { code: FindingCode }): number {
  return RANKS[CATALOGUE[a.code].severity] - RANKS[CATALOGUE[b.code].severity];
}

/** The total for each code in these tallies, with the most severe code first. */
export function countByCode(...tallies: (Tally | undefined)[]): { code: FindingCode; count: number }[] {
  const counts = new Map<FindingCode, number>();
  for (const [code, count] of tallies.flatMap((tally) => Object.entries(tally?.byCode ?? {}))) {
    if (isFindingCode(code)) counts.set(code, (counts.get(code) ?? 0) + count);
  }
  return [...counts].map(([code, count]) => ({ code, count })).sort(bySeverity);
}
