import { SUCCESSES } from '../../platform/aem/protocol';
import { Failure } from '../../platform/failure';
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

/**
 * The finding for a code from AEM. A code that only reports a success gives no finding. An unknown code stops the work,
 * because nothing can say what has happened. AEM gives the same answer again after the upgrade.
 */
export function findingsFor(code: string | undefined, subject: Subject, detail?: string): Finding[] {
  if (code === undefined || SUCCESSES.includes(code)) return [];
  if (!isFindingCode(code)) {
    const cause = `The bundle has answered with the code ${JSON.stringify(code)}, which this release does not know`;
    throw new Failure('failed', 'unknown-code', `${cause}; upgrade aem-identity to the bundle's version, then resume.`);
  }
  return [{ code, ...subject, ...(detail ? { detail: clip(detail, MAX_DETAIL_LENGTH) } : {}) }];
}

export function explain(finding: Finding): ExplainedFinding {
  const { severity, stops, cause, remedy } = CATALOGUE[finding.code];
  return { ...finding, severity, stops, cause, remedy };
}

export function bySeverity(a: { code: FindingCode }, b: { code: FindingCode }): number {
  return RANKS[CATALOGUE[a.code].severity] - RANKS[CATALOGUE[b.code].severity];
}

/** The total for each code in these tallies, in the order of their rank. */
export function countByCode(...tallies: (Tally | undefined)[]): { code: FindingCode; count: number }[] {
  return (Object.keys(CATALOGUE) as FindingCode[])
    .map((code) => ({ code, count: tallies.reduce((sum, tally) => sum + (tally?.byCode[code] ?? 0), 0) }))
    .filter(({ count }) => count > 0)
    .sort(bySeverity);
}
