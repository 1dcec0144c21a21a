import { needsChange, type ScanFinding } from './finding';
import { SCAN_CODES, type ScanCode } from './scan-codes';
import type { ScanReport, ScanResult } from './scan-project';
import type { Skipped } from './skipped';

export const NOTHING_READ =
  'No file of an AEM project was read, so scan cannot tell what must change. The folder has no Java, scripts, content packages or ' +
  "configuration that scan checks, outside tests and build output. Give the folder with your AEM project's source.";

/** The findings grouped by code, so that each reason and replacement is given once, and then the verdict. */
export function formatText({ outcome, counts, findings, skipped = [] }: ScanResult & Partial<ScanReport>): string[] {
  const sections = (Object.keys(SCAN_CODES) as ScanCode[]).flatMap((code) =>
    formatSection(findings.filter((finding) => finding.code === code)),
  );
  sections.push(...formatSkipped(skipped));
  if (outcome === 'nothing-read' || counts.files === 0) return [...sections, NOTHING_READ];

  const changes = findings.filter(needsChange).length;
  const unparsed = findings.filter(({ code }) => code === 'unparsable-file').length;
  const noChange = unparsed + skipped.length > 0 ? 'no change found in what was checked' : 'nothing to change';
  const verdict = [
    `Scanned ${count(counts.files, 'file')}: ${changes > 0 ? `${count(changes, 'place')} to change` : noChange}`,
    unparsed > 0 && `${count(unparsed, 'file')} not fully checked`,
    skipped.length > 0 && `${skipped.length} skipped that may matter`,
    counts.ignored > 0 && `${counts.ignored} ignored by a comment`,
  ];
  return [...sections, `${verdict.filter(Boolean).join(', ')}.`];
}

function formatSection(findings: ScanFinding[]): string[] {
  const [first] = findings;
  if (!first) return [];
  return [
    `${findings.some(({ level }) => level === 'error') ? 'error' : first.level} ${first.code}`,
    ...findings.map(({ file, line, message }) => `  ${file}:${line}  ${message}`),
    `  Why: ${first.why}`,
    `  Fix: ${first.replacement}`,
    '',
  ];
}

function formatSkipped(skipped: Skipped[]): string[] {
  return [...new Set(skipped.map(({ reason }) => reason))].flatMap((reason) => [
    'skipped',
    ...skipped.filter((each) => each.reason === reason).map(({ file }) => `  ${file}`),
    `  Why: ${reason}`,
    '',
  ]);
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
