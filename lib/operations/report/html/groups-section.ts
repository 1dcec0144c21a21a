import { twinName, type Spec } from '../../../engine/plan/spec';
import type { Fate } from '../identity';
import { legend } from './charts';
import { markup, type Markup } from './markup';
import { arrange, type Branch } from './nesting';
import type { GroupSummary, Summary } from './content';
import { clip, count, counted } from './wording';

const PICTURED = 24;
const LISTED = 1_500;
const ID_LENGTH = 120;
const PARENTS_NAMED = 3;

const [WIDTH, ROW, BOX, INDENT, DEEPEST] = [940, 32, 24, 22, 6];
const [GROUP_END, TWIN_START, TWIN_END, BAR_START, BAR_WIDTH] = [330, 366, 640, 730, 80];
/** The width of one character of the monospace font in the boxes. */
const CHARACTER_WIDTH = 7.3;

const STYLES: Record<Fate, string> = {
  migrated: 'done',
  'partly-migrated': 'partial',
  twinned: 'begun',
  converted: 'begun',
  unchanged: 'begun',
  planned: 'waiting',
  'not-reached': 'waiting',
  'rolled-back': 'waiting',
  'partly-rolled-back': 'partial',
  'left-alone': 'alone',
  deleted: 'alone',
  failed: 'broken',
};

export function groupsSection({ groups, spec }: Summary): Markup {
  if (groups.length === 0)
    return markup`<section id="groups"><h2>Groups and twins</h2><p>The plan has no groups.</p></section>`;
  const fates = new Map<Fate, number>();
  for (const { fate } of groups) fates.set(fate, (fates.get(fate) ?? 0) + 1);
  const branches = arrange(groups, PICTURED);
  const selection =
    groups.length > branches.length &&
    ` These are the ${branches.length} largest of ${count(groups.length)}, including the groups that they are nested in.`;
  return markup`<section id="groups">
    <h2>Groups and twins</h2>
    <p class="quiet">Each local group keeps its rights and its nesting. Its twin is an external group that is a member of the local group. The users become dynamic members of the twin.${selection}</p>
    ${legend([...fates].sort((a, b) => b[1] - a[1]).map(([fate, number]) => [STYLES[fate], `${count(number)} ${fate}`]))}
    <div class="scroll" tabindex="0" role="region" aria-label="Picture of groups and twins">${picture(branches, spec)}</div>
    ${table(groups, spec)}
  </section>`;
}

function picture(branches: Branch[], spec: Spec): Markup {
  const largest = Math.max(1, ...branches.map(({ group }) => group.members));
  const leftOf = (depth: number): number => 1 + INDENT * Math.min(depth, DEEPEST);
  const middleOf = (index: number): number => ROW * (index + 1) + BOX / 2;
  const rows = branches.map(({ group, depth, parent }, index) => {
    const [left, y] = [leftOf(depth), middleOf(index)];
    const stem = parent !== undefined && `M${left - INDENT / 2} ${middleOf(parent) + BOX / 2}V${y}H${left}`;
    const others = group.parents.length - (parent === undefined ? 0 : 1);
    const label = others > 0 ? `${clip(group.id, 18)} (in ${others} more)` : group.id;
    const bar = Math.ceil((BAR_WIDTH * group.members) / largest);
    return markup`${stem && markup`<path class="link" d="${stem}"/>`}
      ${box(`group ${STYLES[group.fate]}`, left, GROUP_END, y, label)}
      ${twin(group, spec, y)}
      <text x="${BAR_START - 8}" y="${y + 4}" text-anchor="end">${count(group.members)}</text>
      <rect class="bar" x="${BAR_START}" y="${y - 4}" width="${bar}" height="8"/>
      <text x="${BAR_START + BAR_WIDTH + 14}" y="${y + 4}">${group.fate}</text>`;
  });
  return markup`<svg class="picture" viewBox="0 0 ${WIDTH} ${ROW * (branches.length + 1)}" role="img" aria-label="Groups, their nesting and their twins; the table below says the same">
    <g class="heads"><text x="1" y="20">Group, and those nested in it</text><text x="${TWIN_START}" y="20">Twin</text>
    <text x="${BAR_START - 8}" y="20" text-anchor="end">Users</text><text x="${BAR_START + BAR_WIDTH + 14}" y="20">Outcome</text></g>
    ${rows}
  </svg>`;
}

function twin(group: GroupSummary, spec: Spec, y: number): Markup {
  if (group.after !== 'nested' && group.fate !== 'planned') {
    return markup`<text class="quiet" x="${TWIN_START + 8}" y="${y + 4}">${describeTwin(group, spec)}</text>`;
  }
  const style = group.after === 'nested' ? '' : 'future';
  return markup`<path class="link ${style}" d="M${TWIN_START} ${y}H${GROUP_END + 2}m6 -4l-6 4 6 4"/>
    ${box(`twin ${style}`, TWIN_START, TWIN_END, y, twinName(group.id, spec))}`;
}

function box(style: string, left: number, right: number, y: number, label: string): Markup {
  const room = Math.floor((right - left - 16) / CHARACTER_WIDTH);
  // An inner svg clips text that is wider than estimated, such as Chinese.
  return markup`<rect class="${style}" x="${left}" y="${y - BOX / 2}" width="${right - left}" height="${BOX}" rx="5"/>
    <svg x="${left + 8}" y="${y - BOX / 2}" width="${right - left - 10}" height="${BOX}"><text class="id" y="16">${clip(label, room)}</text></svg>`;
}

function describeTwin({ id, after, reasons }: GroupSummary, spec: Spec): string {
  if (after === 'nested') return clip(twinName(id, spec), ID_LENGTH);
  const state = after === 'unnested' ? 'not nested' : 'none';
  return reasons[0] ? `${state}: ${reasons[0].code}` : state;
}

function table(groups: GroupSummary[], spec: Spec): Markup {
  const listed = groups
    .toSorted((a, b) => Math.sign(b.reasons.length) - Math.sign(a.reasons.length) || b.members - a.members)
    .slice(0, LISTED);
  const rows = listed.map((group) => {
    const parents = group.parents.slice(0, PARENTS_NAMED).map((id) => clip(id, ID_LENGTH));
    if (group.parents.length > PARENTS_NAMED) parents.push(`and ${group.parents.length - PARENTS_NAMED} more`);
    return markup`<tr data-entry><th scope="row" class="id">${clip(group.id, ID_LENGTH)}</th><td class="id">${parents.join(', ')}</td>
      <td class="id">${describeTwin(group, spec)}</td><td class="number">${count(group.members)}</td><td>${group.fate}</td></tr>`;
  });
  const title =
    listed.length < groups.length
      ? `Table of ${count(listed.length)} of the ${count(groups.length)} groups; the CSV report has all`
      : `Table of ${counted(groups.length, 'group')}`;
  return markup`<details data-holder><summary>${title}</summary>
    <div class="scroll" tabindex="0" role="region" aria-label="Table of groups"><table class="wide">
    <thead><tr><th>Group</th><th>Nested in</th><th>Twin</th><th class="number">Users</th><th>Outcome</th></tr></thead>
    <tbody>${rows}</tbody></table></div></details>`;
}
