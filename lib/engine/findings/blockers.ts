import type { FailureRecord } from '../../platform/failure';
import { explain, type Finding } from './finding';

export function describeBlocker(finding: Finding): string {
  const { id, detail, cause, remedy } = explain(finding);
  return `${id}${detail ? ` (${detail})` : ''}: ${cause} ${remedy}`;
}

/** The refusal that these findings lead to. */
export function blocked(blockers: Finding[]): FailureRecord {
  return { kind: 'refused', code: blockers[0]?.code ?? 'blocked', message: blockers.map(describeBlocker).join(' ') };
}
