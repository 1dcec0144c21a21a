import { CONFIGURATION } from './codes/configuration';
import { DRIFT } from './codes/drift';
import type { Trait } from './codes/explanation';
import { HANDOVER } from './codes/handover';
import { LEFT_ALONE } from './codes/left-alone';
import { RECORDS } from './codes/records';
import { REPAIRS } from './codes/repairs';
import { ROLLBACK } from './codes/rollback';
import { SIDE_EFFECTS } from './codes/side-effects';
import { VALIDATION } from './codes/validation';

export type { Explanation, Severity, Trait } from './codes/explanation';

/**
 * Every finding code. Among codes of one severity, the earlier ranks higher. docs/troubleshooting.md lists the codes,
 * and a test checks that the two agree.
 */
export const CATALOGUE = {
  ...CONFIGURATION,
  ...SIDE_EFFECTS,
  ...LEFT_ALONE,
  ...DRIFT,
  ...RECORDS,
  ...VALIDATION,
  ...HANDOVER,
  ...REPAIRS,
  ...ROLLBACK,
};

export type FindingCode = keyof typeof CATALOGUE;

export function isFindingCode(code: string): code is FindingCode {
  return Object.hasOwn(CATALOGUE, code);
}

export function hasTrait(code: string | undefined, trait: Trait): boolean {
  return code !== undefined && isFindingCode(code) && CATALOGUE[code].traits.includes(trait);
}

/** Whether `plan` reports this code, so that later commands need not repeat it. */
export function isKnownFromPlan(code: FindingCode): boolean {
  return code in SIDE_EFFECTS || code in LEFT_ALONE;
}
