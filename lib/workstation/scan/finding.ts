import { SCAN_CODES, type Level, type ScanCode } from './scan-codes';

export interface Place {
  /** Relative to the scanned folder, with forward slashes. */
  file: string;
  line: number;
}

export interface ScanFinding extends Place {
  code: ScanCode;
  level: Level;
  /** What was found there. */
  message: string;
  why: string;
  replacement: string;
  /** Present if only a name in a script was matched, with no check of types. */
  matchedByName?: true;
}

export function createFinding(code: ScanCode, { file, line }: Place, message: string): ScanFinding {
  const { level, why, replacement } = SCAN_CODES[code];
  return { code, level, file, line, message, why, replacement };
}

export function markAsMatchedByName(finding: ScanFinding): ScanFinding {
  return { ...finding, message: `${finding.message} (Matched by name.)`, matchedByName: true };
}

export function needsChange(finding: ScanFinding): boolean {
  return finding.level !== 'note';
}
