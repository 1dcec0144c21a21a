import type { Outcome } from './history';

/** How often each step and situation has occurred, sorted by name. */
export function tally(outcomes: Outcome[]): Record<string, number> {
  const counts: Record<string, number> = {};
  const all = outcomes.flatMap(({ seen }) => seen.map((what) => what.trim()));
  for (const what of all.sort()) counts[what] = (counts[what] ?? 0) + 1;
  return counts;
}

export function describeTally(outcomes: Outcome[]): string {
  const lines = Object.entries(tally(outcomes)).map(([what, count]) => `${String(count).padStart(7)}  ${what}`);
  return lines.join('\n');
}

export function describeFailure({ seed, failure, story }: Outcome): string {
  return [`Seed ${seed} breaks the rule: ${failure?.message}`, ...story.map((line) => `  ${line}`)].join('\n');
}
