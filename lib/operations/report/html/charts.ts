import type { Counts } from '../../../engine/run/checkpoint';
import type { Activity, Sample } from './history';
import { markup, type Markup } from './markup';
import { count, duration } from './wording';

const [WIDTH, HEIGHT] = [460, 180];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, 452, 10, 156];
const ACTIVITIES: Activity[] = ['planning', 'writing', 'validating', 'undoing'];

/** A chart of the share of each step's planned changes that is in AEM, over the run's working time. */
export function progressChart(samples: Sample[], counts: Counts): Markup {
  const x = timeScale(samples);
  const series = [
    { name: 'twins', planned: counts.twinsToCreate },
    { name: 'users', planned: counts.usersToConvert },
    { name: 'memberships', planned: counts.membershipsToRemove },
  ];
  const lines = series.map(({ name, planned }, index) => {
    const points = samples.map(({ ms, standing }) => `${x(ms)},${y((standing[index] ?? 0) / planned)}`);
    return planned > 0 && markup`<polyline class="line ${name}" points="${points.join(' ')}"/>`;
  });
  const keys = series.map(({ name }) => name);
  return chart('Progress', 'share of the planned changes made', samples, ['0%', '50%', '100%'], markup`${lines}`, keys);
}

/** How many identities or memberships a second each batch got through, waiting included. */
export function throughputChart(samples: Sample[]): Markup {
  const x = timeScale(samples);
  const batches = samples.flatMap(({ ms, items, activity }, index) => {
    const from = samples[index - 1]?.ms ?? 0;
    return items > 0 && ms > from ? { from, to: ms, activity, rate: (1000 * items) / (ms - from) } : [];
  });
  const top = roundUp(Math.max(2, ...batches.map(({ rate }) => rate)));
  const bars = batches.map(
    ({ from, to, activity, rate }) =>
      markup`<path class="${activity}" d="M${x(from)} ${BOTTOM}V${y(rate / top)}H${x(to)}V${BOTTOM}z"/>`,
  );
  const keys = ACTIVITIES.filter((activity) => batches.some((batch) => batch.activity === activity));
  const labels = [0, top / 2, top].map(count);
  return chart('Throughput', 'identities or memberships per second', samples, labels, markup`${bars}`, keys);
}

export function legend(keys: [style: string, label: string][]): Markup {
  const items = keys.map(([style, label]) => markup`<li><i class="${style}"></i>${label}</li>`);
  return markup`<ul class="legend">${items}</ul>`;
}

function chart(
  title: string,
  unit: string,
  samples: Sample[],
  labels: string[],
  marks: Markup,
  keys: string[],
): Markup {
  const end = samples.at(-1)?.ms ?? 0;
  const grid = labels.map(
    (label, index) => markup`<path class="grid" d="M${LEFT} ${y(index / 2)}H${RIGHT}"/>
      <text x="${LEFT - 6}" y="${y(index / 2) + 4}" text-anchor="end">${label}</text>`,
  );
  return markup`<figure>
    <figcaption><b>${title}</b> <span class="quiet">${unit}</span></figcaption>
    <svg class="chart" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title} over time; the table of steps has the figures">
      ${grid}${marks}
      <text x="${LEFT}" y="${HEIGHT - 6}">0</text>
      <text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 6}" text-anchor="middle">${duration(end / 2)}</text>
      <text x="${RIGHT}" y="${HEIGHT - 6}" text-anchor="end">${duration(end)}</text>
    </svg>
    ${legend(keys.map((key) => [key, key]))}
  </figure>`;
}

function timeScale(samples: Sample[]): (ms: number) => number {
  const end = Math.max(samples.at(-1)?.ms ?? 0, 1);
  return (ms) => Math.round(10 * (LEFT + ((RIGHT - LEFT) * ms) / end)) / 10;
}

function y(share: number): number {
  return Math.round(10 * (BOTTOM - (BOTTOM - TOP) * Math.min(Math.max(share, 0), 1))) / 10;
}

/** Rounds up to a number whose half is also a round number. */
function roundUp(value: number): number {
  const unit = 2 * 10 ** Math.floor(Math.log10(value / 2));
  return Math.ceil(value / unit) * unit;
}
