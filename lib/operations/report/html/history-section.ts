import { progressChart, throughputChart } from './charts';
import type { History } from './history';
import { markup, type Markup } from './markup';
import type { Summary } from './content';
import { count, counted, duration, moment } from './wording';

export function historySection({ run, spec, history }: Summary): Markup {
  const steps = history.steps.map(
    ({ step, firstAt, items, ms }) => markup`<tr><th scope="row">${step}</th><td>${moment(firstAt)}</td>
      <td class="number">${count(items)}</td><td class="number">${duration(ms)}</td>
      <td class="number">${ms > 0 && count((1000 * items) / ms)}</td></tr>`,
  );
  const planning = { at: Date.parse(spec.createdAt), by: spec.createdBy, what: 'plan' };
  const leftOut =
    history.eventsLeftOut > 0 &&
    markup`<p class="quiet">Left out from the middle: ${counted(history.eventsLeftOut, 'entry', 'entries')}. The JSON Lines report has all entries.</p>`;
  return markup`<section id="history">
    <h2>Progress and throughput</h2>
    <p class="quiet">The charts show only the time in which the run was working. Pauses and the wait for the cut-over are left out.</p>
    <div class="charts">${progressChart(history.samples, run.counts)}${throughputChart(history.samples)}</div>
    <div class="scroll" tabindex="0" role="region" aria-label="Steps"><table>
    <thead><tr><th>Step</th><th>First begun</th><th class="number">Items</th><th class="number">Time</th><th class="number">A second</th></tr></thead>
    <tbody>${steps}</tbody></table></div>
  </section>
  <section id="requests">
    <h2>Who asked for what</h2>
    <table><thead><tr><th>When</th><th>Who (not authenticated)</th><th>What</th></tr></thead>
    <tbody>${[planning, ...history.events].map(eventRow)}</tbody></table>${leftOut}
  </section>`;
}

function eventRow({ at, by, what }: History['events'][number]): Markup {
  return markup`<tr><td>${moment(at)}</td><td class="free"><bdi>${by}</bdi></td><td class="free">${what}</td></tr>`;
}
