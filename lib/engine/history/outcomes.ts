import type { Outcome } from '../../platform/aem/protocol';
import { CATALOGUE, hasTrait, isFindingCode, type FindingCode } from '../findings/catalogue';
import type { Plan } from '../plan/plan';
import type { Checkpoint } from '../run/checkpoint';

/** A run at one checkpoint, with its plan. Together they are the run's journal. */
export interface Journal {
  run: Checkpoint;
  plan: Plan;
}

/** An outcome that the operator should know of. */
export interface Remark {
  code: FindingCode;
  detail?: string;
}

/** Recorded for a row that succeeded when it was sent again, so that this replaces the row's earlier outcome. */
export const DONE = 'done';

/** The outcomes that mean that the repository or a safety check refused a single item. */
export const FAILURES = Object.keys(CATALOGUE).filter((code) => hasTrait(code, 'refused-write'));

export function hasOutcome(outcomes: Outcome[] | undefined, ...codes: string[]): boolean {
  return outcomes?.some(({ code }) => codes.includes(code)) ?? false;
}

/** Whether a row went as asked, perhaps with one of these remarks. */
export function wentAsAsked(outcomes: Outcome[] | undefined, ...remarks: string[]): boolean {
  return outcomes?.every(({ code }) => code === DONE || remarks.includes(code)) ?? true;
}

export function groupsWith(outcomes: Outcome[] | undefined, code: string): string[] {
  return outcomes?.flatMap((outcome) => (outcome.code === code ? (outcome.groups ?? []) : [])) ?? [];
}

/** The distinct findings among an exclusion, outcomes and other remarks. */
export function remarksIn(...sources: Partial<Omit<Outcome, 'index'>>[]): Remark[] {
  const remarks = new Map<string, Remark>();
  for (const { code, detail: text, groups = [] } of sources) {
    if (code === undefined || !isFindingCode(code)) continue;
    const detail = [...groups, text].filter(Boolean).join(', ') || undefined;
    remarks.set(`${code} ${detail ?? ''}`, { code, detail });
  }
  return [...remarks.values()];
}
