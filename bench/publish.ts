// Writes the recorded figures into the table of docs/performance.md, and draws docs/performance.svg from them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../local/paths';
import { drawChart, formatFigure, type Panel } from './chart';
import { readFigures, type Figures } from './figures';
import { countMemberships, SCENARIOS, USUAL, type Scenario } from './scenarios';

type Row = Scenario & Figures & { name: string; label: string };

const cell = (value: number | undefined, unit: string): string =>
  value === undefined ? '' : `${formatFigure(value)} ${unit}`;

const COLUMNS: Record<string, (row: Row) => string> = {
  Scenario: ({ label, name }) => `${label} (\`${name}\`)`,
  Guide: ({ guideSeconds }) => cell(guideSeconds, 's'),
  Floor: ({ floorSeconds }) => cell(floorSeconds, 's'),
  Product: ({ totalSeconds, syncSeconds }) =>
    cell(totalSeconds, 's') + (syncSeconds ? ` (sync: ${cell(syncSeconds, 's')})` : ''),
  Rollback: ({ rollbackSeconds }) => cell(rollbackSeconds, 's'),
  'State traffic a user': ({ stateBytesPerUser }) => cell(Math.round(stateBytesPerUser), 'bytes'),
  Memory: ({ peakActionMegabytes, peakCliMegabytes }) => cell(Math.max(peakActionMegabytes, peakCliMegabytes), 'MB'),
  'Longest request': ({ longestRequestSeconds }) => cell(longestRequestSeconds, 's'),
};

function tableOf(rows: Row[]): string {
  const headings = Object.keys(COLUMNS);
  const cells = rows.map((row) => Object.values(COLUMNS).map((column) => column(row)));
  return [headings, headings.map(() => '---'), ...cells].map((line) => `| ${line.join(' | ')} |\n`).join('');
}

function panelsOf(rows: Row[]): Panel[] {
  const comparisons = rows
    .filter(({ name }) => name === 'usual' || name === 'latency')
    .map(({ label, guideSeconds = 0, floorSeconds = 0, totalSeconds }) => ({
      title: `Seconds to migrate ${label}`,
      bars: [
        { label: 'Guide', value: guideSeconds },
        { label: 'Product', value: totalSeconds, isOurs: true },
        { label: 'Floor', value: floorSeconds },
      ],
    }));
  const bars = rows.map((row) => ({
    label: row.label,
    value: (1000 * row.totalSeconds) / countMemberships(row),
    isOurs: true,
  }));
  return [...comparisons, { title: "The product's milliseconds for each membership", bars }];
}

const recorded = readFigures();
const rows = Object.entries(SCENARIOS).flatMap(([name, scenario]): Row[] => {
  const figures = recorded[name];
  return figures ? [{ name, ...USUAL, ...scenario, ...figures }] : [];
});
const page = join(packageRoot, 'docs', 'performance.md');
writeFileSync(
  page,
  readFileSync(page, 'utf8').replace(/^\| Scenario .*\n(\|.*\n)*/m, () => tableOf(rows)),
);
writeFileSync(join(packageRoot, 'docs', 'performance.svg'), drawChart('The times of the benchmark', panelsOf(rows)));
