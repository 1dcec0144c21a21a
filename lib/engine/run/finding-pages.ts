import type { Checkpoint } from './checkpoint';
import type { RunStore } from './run-store';
import { bySeverity, type Finding } from '../findings/finding';

import type { Validation } from './validation';

const PAGE_SIZE = 500;

/** Stores a batch's findings and counts them in the checkpoint. A repeated batch writes the same pages again. */
export async function saveFindings(
  records: RunStore,
  run: Checkpoint,
  findings: Finding[],
  validation?: Validation,
): Promise<void> {
  const tally = validation?.findings ?? run.findings;
  const distinct = [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()].sort(
    bySeverity,
  );
  for (let from = 0; from < distinct.length; from += PAGE_SIZE) {
    await records.put(pageName(validation?.pass, tally.pages++), distinct.slice(from, from + PAGE_SIZE));
  }
  for (const { code } of distinct) tally.byCode[code] = (tally.byCode[code] ?? 0) + 1;
}

export function countPages(run: Checkpoint): number {
  return run.findings.pages + (run.validation?.findings.pages ?? 0);
}

/** One page of findings. The pages of the latest validation come first, then the run's own pages in the order found. */
export async function readPage(records: RunStore, run: Checkpoint, page: number): Promise<Finding[]> {
  if (page >= countPages(run)) return [];
  const validationPages = run.validation?.findings.pages ?? 0;
  const name =
    page < validationPages ? pageName(run.validation?.pass, page) : pageName(undefined, page - validationPages);
  return (await records.get<Finding[]>(name)) ?? [];
}

function pageName(pass: number | undefined, page: number): string {
  return pass === undefined ? `findings.${page}` : `validation.${pass}.${page}`;
}
