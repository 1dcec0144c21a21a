import { stringify } from 'csv-stringify/sync';
import { CATALOGUE } from '../../engine/findings/catalogue';
import { twinName, type Spec } from '../../engine/plan/spec';
import { printable } from '../../platform/text/printable';
import type { Format } from './format';
import { accountForGroups, type GroupAccount } from './group-accounts';
import type { Account, Reason } from './identity';
import { openNotes } from './notes';
import { advanceSurvey, startSurvey, type Survey } from './survey';
import { accountForUsers, type UserState } from './user-accounts';

const HEADER = '\ufefftype,id,before,after,outcome,reason\r\n';
/** Excel allows 32,767 characters in a cell. */
const CELL_LENGTH = 32_000;
const FORMULA_START = /^[=+\-@\t\r']/;
const SHORT_INTEGER = /^(?:0|[1-9]\d{0,10})$/;
const MONTH = 'jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec';
/** Numbers, dates, times and truth values, which a spreadsheet rewrites as it reads them: 00123, 1e5, 3-4, MARCH1. */
const REWRITTEN = new RegExp(
  `^(?:true|false|(?=.*\\d)[\\d .,:/%$()-]*(?:e[+-]?\\d+|[ap]m|(?:${MONTH})[a-z]*[\\d .,/-]*)?)$`,
  'i',
);

interface Position {
  survey: Survey;
  /** The position counts the chunks of groups first, and then the chunks of users. */
  chunk: number;
}

/** One row for each identity in the plan: groups, then users. */
export const csv: Format<Position> = {
  start: () => ({ survey: startSurvey(false), chunk: 0 }),
  async step(snapshot, { survey, chunk }) {
    if (!survey.done) {
      await advanceSurvey(snapshot, survey);
      return { lines: [], next: { survey, chunk } };
    }
    const { records, plan } = snapshot;
    const find = await openNotes(records, survey.notebook);
    const groupChunks = plan.chunks('groups').length;
    const rows =
      chunk < groupChunks
        ? (await accountForGroups(snapshot, find, chunk)).map((group) => () => groupRow(group, plan.spec))
        : (await accountForUsers(snapshot, find, chunk - groupChunks)).map((user) => () => userRow(user()));
    return {
      lines: chunk === 0 ? [() => HEADER, ...rows] : rows,
      next: chunk + 1 < groupChunks + plan.chunks('users').length ? { survey, chunk: chunk + 1 } : undefined,
    };
  },
};

function groupRow(group: GroupAccount, spec: Spec): string {
  const twin = twinName(group.id, spec);
  const states = {
    absent: 'local',
    nested: `local | twin: ${twin}`,
    unnested: `local | twin not nested: ${twin}`,
    taken: `local | twin's name taken: ${twin}`,
  };
  return row('group', group, (state) => (group.external ? 'external' : states[state]));
}

function userRow(user: Account<UserState>): string {
  return row('user', user, ({ idp, stored, names }) => {
    const dynamic = names ? listed('dynamic', names) : ['dynamic: changed by others'];
    return [idp === undefined ? 'local' : `external (${idp})`, ...listed('stored', stored), ...dynamic].join(' | ');
  });
}

function listed(label: string, names: string[]): string[] {
  return names.length > 0 ? [`${label}: ${names.toSorted().join(', ')}`] : [];
}

function row<State>(type: string, account: Account<State>, describe: (state: State) => string): string {
  const { id, before, after, fate, reasons } = account;
  // A cell that begins with a tab gets an apostrophe. Both are removed when the file is read as a list.
  const idCell = REWRITTEN.test(id) && !SHORT_INTEGER.test(id) && !FORMULA_START.test(id) ? `\t${id}` : id;
  const afterCell = after === undefined ? 'deleted' : describe(after);
  const cells = [type, idCell, describe(before), afterCell, fate, reasons.map(describeReason).join(' ')];
  // Quoted, since spreadsheets may take a semicolon or a tab for a separator too.
  return stringify([cells.map(asText)], { record_delimiter: '\r\n', quoted_match: /[;\t\r\n]/ });
}

function describeReason({ code, detail }: Reason): string {
  return `${code}${detail ? ` (${detail})` : ''}: ${CATALOGUE[code].cause}`;
}

function asText(cell: string): string {
  const visible = cell.replace(/[^\t\r\n]+/g, printable);
  const fitting = visible.length > CELL_LENGTH ? `${visible.slice(0, CELL_LENGTH)}… (cut short)` : visible;
  return FORMULA_START.test(fitting) ? `'${fitting}` : fitting;
}
