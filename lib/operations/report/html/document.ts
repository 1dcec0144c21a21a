import { createHash } from 'node:crypto';
import { CATALOGUE, type Severity } from '../../../engine/findings/catalogue';
import { countByCode } from '../../../engine/findings/finding';
import type { Spec } from '../../../engine/plan/spec';
import type { Checkpoint } from '../../../engine/run/checkpoint';
import { findingsSection } from './findings-section';
import { groupsSection } from './groups-section';
import { historySection } from './history-section';
import { markup, ownCode, prose, type Markup } from './markup';
import { SCRIPT } from './script';
import { STYLE } from './style';
import type { Summary } from './content';
import { judgeReadiness, judgeRun, type Judgement, type Tone } from './verdict';
import { clip, count, counted, moment } from './wording';

const MARKS: Record<Tone, [sign: string, meaning: string]> = {
  good: ['✓', 'met'],
  note: ['!', 'to be accepted'],
  open: ['–', 'not met'],
  bad: ['✕', 'failed'],
};

const hashOf = (code: string): string => `'sha256-${createHash('sha256').update(code).digest('base64')}'`;
const POLICY = `default-src 'none'; style-src ${hashOf(STYLE)}; script-src ${hashOf(SCRIPT)}; base-uri 'none'; form-action 'none'`;

/** The whole page. It loads nothing, and all but its search works without its script. */
export function renderDocument(summary: Summary): string {
  const { run, spec } = summary;
  const verdict = judgeRun(run, spec, summary.verdict);
  const readiness = judgeReadiness(run, spec, summary.verdict, summary.examples, summary.othersStored);
  return markup`<!doctype html>
  <html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${ownCode(POLICY)}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${verdict.title} · ${run.runId}</title>
    <style>${ownCode(STYLE)}</style>
  </head>
  <body><main>
    <header class="verdict ${verdict.tone}">
      <p class="quiet">Identity migration of <bdi>${spec.aemUrl}</bdi> to <bdi>${spec.policy.idp}</bdi> · ${run.runId} · as of ${moment(run.at)}</p>
      <h1>${verdict.title}</h1>
      <p class="lead">${prose(clip(verdict.reason, 1_000))}</p>
    </header>
    ${figures(run)}
    <section id="readiness" class="readiness">
      <h2 class="${readiness.tone}">${readiness.title}</h2>
      <p>${readiness.reason}</p>
      <ul class="conditions">${readiness.conditions.map(condition)}</ul>
      <p class="quiet caveat">This page does not check custom code, or users who were created after the plan. Only Adobe can enable Data Synchronization.</p>
    </section>
    <nav aria-label="Sections">
      <a href="#groups">Groups</a><a href="#findings">Findings</a><a href="#history">Progress</a><a href="#requests">Requests</a><a href="#scope">Scope</a>
      <search hidden><input id="search" type="search" aria-label="Search findings and groups" aria-keyshortcuts="/" placeholder="Search findings and groups  ( / )"></search>
    </nav>
    <p id="matches" role="status"></p>
    ${groupsSection(summary)}
    ${findingsSection(summary)}
    ${historySection(summary)}
    ${scopeSection(run, spec)}
    <footer class="quiet">This page does not list every user. <code>aem-identity report ${run.runId} --format csv</code> gives a row
    for each identity, and <code>--format jsonl</code> lists every request, change and finding.</footer>
  </main><script>${ownCode(SCRIPT)}</script></body>
  </html>
  `.source;
}

function condition({ tone, title, reason }: Judgement): Markup {
  const [sign, meaning] = MARKS[tone];
  return markup`<li><span class="mark ${tone}" role="img" aria-label="${meaning}">${sign}</span><b>${title}.</b> <span class="quiet">${prose(reason)}</span></li>`;
}

function figures({ counts, claimed, findings, validation }: Checkpoint): Markup {
  const step = (things: string, verbs: [string, string], planned: number, done: number, undone: number): Markup => {
    if (!claimed) return markup`<li><b>${count(planned)}</b>${things} to ${verbs[0]}</li>`;
    const remark = `of ${count(planned)} planned${undone > 0 ? `; ${count(undone)} undone` : ''}`;
    return markup`<li><b>${count(done)}</b>${things} ${verbs[1]}<span class="quiet">${remark}</span></li>`;
  };
  const having = (severity: Severity): number =>
    countByCode(findings, validation?.findings)
      .filter(({ code }) => CATALOGUE[code].severity === severity)
      .reduce((sum, each) => sum + each.count, 0);
  return markup`<ul class="figures">
    ${step('twins', ['create', 'created'], counts.twinsToCreate, counts.twinsCreated, counts.twinsRemoved)}
    ${step('users', ['convert', 'converted'], counts.usersToConvert, counts.usersConverted, counts.usersReverted)}
    ${step('memberships', ['cut over', 'cut over'], counts.membershipsToRemove, counts.membershipsRemoved, counts.membershipsRestored)}
    <li><b>${count(having('error'))}</b>${having('error') === 1 ? 'error' : 'errors'}<span class="quiet">${counted(having('warning'), 'warning')}; ${count(counts.leftAlone)} left alone</span></li>
  </ul>`;
}

function scopeSection({ counts }: Checkpoint, { lists, limit, policy, timestamps }: Spec): Markup {
  const narrowing = [
    lists.groups && 'the listed groups',
    lists.users && 'the listed users',
    limit !== undefined && `at most ${counted(limit, 'user')}`,
  ].filter(Boolean);
  const included = (yes: boolean): string => (yes ? 'included' : 'left alone');
  const listed = (values: string[]): string => clip(values.join(', '), 2_000) || 'none';
  const rows = {
    Scope: `${narrowing.join('; ') || 'every user and group'}${lists.exclude ? ', except those excluded' : ''}`,
    'In the plan': `${counted(counts.users, 'user')} and ${counted(counts.groups, 'group')}`,
    Administrators: included(policy.includeAdministrators),
    'Disabled users': included(policy.includeDisabled),
    'Members of external groups': included(policy.includeExternalMembers === true),
    'Accepted gains': listed(policy.acceptedGains),
    'Checked paths': listed(policy.checkPaths),
    Timestamps: timestamps === 'ahead' ? 'ten years ahead' : 'the time of the plan',
    "Handed over to the IdP's sync": counted(counts.usersHandedOver, 'user'),
    'Names of revoked memberships removed at the cut-over': count(counts.namesWithdrawn),
  };
  const cells = Object.entries(rows).map(
    ([name, value]) => markup`<tr><th scope="row">${name}</th><td class="free">${value}</td></tr>`,
  );
  return markup`<section id="scope"><h2>Scope and choices</h2><table><tbody>${cells}</tbody></table></section>`;
}
