import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../local/paths';

const FILE = join(packageRoot, 'bench', 'figures.json');

/** What docs/performance.md shows of one scenario. */
export interface Figures {
  guideSeconds?: number;
  floorSeconds?: number;
  totalSeconds: number;
  /** On several pods: for how much of that time a package was being exported or imported. */
  syncSeconds?: number;
  rollbackSeconds?: number;
  stateBytesPerUser: number;
  peakActionMegabytes: number;
  peakCliMegabytes: number;
  longestRequestSeconds: number;
}

/** By the scenario's name. */
export function readFigures(): Partial<Record<string, Figures>> {
  return JSON.parse(readFileSync(FILE, 'utf8')) as Record<string, Figures>;
}

export function recordFigures(scenario: string, figures: Figures): void {
  // A profile has more fields, which are for whoever tunes the product.
  const plain = Object.entries(figures).filter(
    ([name, value]) => typeof value === 'number' && name !== 'estimatedSeconds',
  );
  writeFileSync(FILE, `${roundedJson({ ...readFigures(), [scenario]: Object.fromEntries(plain) })}\n`);
}

export function roundedJson(value: object): string {
  return JSON.stringify(value, (_, each: unknown) => (typeof each === 'number' ? Number(each.toFixed(2)) : each), 2);
}
