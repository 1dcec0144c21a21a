import { CATALOGUE, type FindingCode } from '../../../engine/findings/catalogue';
import { countByCode } from '../../../engine/findings/finding';
import { markup, prose, type Markup } from './markup';
import type { Summary } from './content';
import { count } from './wording';

/** This many findings of each code are visible, and are printed, without opening anything. */
const IN_VIEW = 6;

interface Kind {
  code: FindingCode;
  count: number;
}

/** The findings, grouped by remedy, beginning with the most severe. */
export function findingsSection(summary: Summary): Markup {
  const { run } = summary;
  const byRemedy = new Map<string, Kind[]>();
  for (const kind of countByCode(run.findings, run.validation?.findings)) {
    const { remedy } = CATALOGUE[kind.code];
    byRemedy.set(remedy, [...(byRemedy.get(remedy) ?? []), kind]);
  }
  const remedies = [...byRemedy].map(
    ([remedy, kinds]) => markup`<article class="remedy" data-holder>
      <h3 data-topic>${prose(remedy)}</h3><div>${kinds.map((kind) => describeKind(kind, summary))}</div></article>`,
  );
  return markup`<section id="findings">
    <h2>Findings, by remedy</h2>
    ${remedies.length > 0 ? remedies : markup`<p>There are none.</p>`}
  </section>`;
}

function describeKind({ code, count: total }: Kind, { examples }: Summary): Markup {
  const { severity, cause } = CATALOGUE[code];
  const entries = (examples[code] ?? []).map(
    ({ id, detail }) =>
      markup`<li data-entry><bdi class="id">${id}</bdi>${detail && markup` <bdi class="quiet">${detail}</bdi>`}</li>`,
  );
  const folded = entries.slice(IN_VIEW);
  const leftOut = total - entries.length;
  return markup`<div class="kind" data-holder>
    <p data-topic><span class="badge ${severity}">${severity}</span> <b>${count(total)} × ${code}</b><br> ${cause}</p>
    <ul class="ids">${entries.slice(0, IN_VIEW)}</ul>
    ${folded.length > 0 && markup`<details data-holder><summary>${count(folded.length)} more</summary><ul class="ids">${folded}</ul></details>`}
    ${leftOut > 0 && markup`<p class="quiet">Another ${count(leftOut)} are not on this page; the JSON Lines report has all findings.</p>`}
  </div>`;
}
