import type { RunSummary, Scope } from '../lib/operations/control/view';
import { describeStatus, formatCount } from './describe-run';

const COLUMNS: [heading: string, cell: (run: RunSummary) => string][] = [
  ['RUN', ({ runId }) => runId],
  ['PLANNED (UTC)', ({ createdAt }) => createdAt.slice(0, 16).replace('T', ' ')],
  ['STATUS', describeStatus],
  ['SCOPE', ({ scope }) => (scope ? describeScope(scope) : '')],
  ['TWINS', ({ counts }) => describeShare(counts.twinsCreated, counts.twinsToCreate)],
  ['USERS', ({ counts }) => describeShare(counts.usersConverted, counts.usersToConvert)],
  ['MEMBERSHIPS', ({ counts }) => describeShare(counts.membershipsRemoved, counts.membershipsToRemove)],
  ['BY', ({ createdBy = '' }) => createdBy],
  ['IDP', ({ idp }) => idp],
  ['AEM', ({ aemUrl }) => aemUrl],
];

/** A table with a line for each run. */
export function describeRuns(runs: RunSummary[]): string[] {
  const columns = COLUMNS.map(([heading, cell]) => {
    const cells = [heading, ...runs.map(cell)];
    const width = Math.max(...cells.map(({ length }) => length));
    return cells.map((text) => text.padEnd(width));
  });
  return Array.from({ length: runs.length + 1 }, (_, row) =>
    columns
      .map((cells) => cells[row])
      .join('  ')
      .trimEnd(),
  );
}

function describeScope({ groups, users, exclusions, limit }: Scope): string {
  const narrowings = [
    groups && 'some groups',
    users && 'some users',
    limit !== undefined && `limit ${formatCount(limit)}`,
    exclusions && 'exclusions',
  ];
  return narrowings.filter(Boolean).join(', ') || 'everyone';
}

function describeShare(done: number, planned: number): string {
  return `${formatCount(done)}/${formatCount(planned)}`;
}
