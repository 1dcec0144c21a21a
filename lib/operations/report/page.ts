import Joi from 'joi';
import type { Context } from '../../engine/context';
import { Failure, isFailure } from '../../platform/failure';
import { withTimeout } from '../../platform/timeout';
import { Plan } from '../../engine/plan/plan';
import { isActive } from '../../engine/run/checkpoint';
import { stateBytesPerMs } from '../../engine/run/pacing';
import { encode } from '../../platform/storage/codec';
import { RunStore } from '../../engine/run/run-store';
import { auditTrail } from './audit-trail';
import { csv } from './csv';
import { FORMAT_NAMES, readCheckpoint, type Format, type FormatName, type Snapshot } from './format';
import { html } from './html/summary';
import { getScratch, putScratch } from './scratch';
import { Site } from '../../engine/run/site';
import type { Verdict } from '../../engine/run/verdict';

const FORMATS: Record<FormatName, Format<unknown>> = { csv, html, jsonl: auditTrail };

/** As JSON, and below Runtime's limit of 1 MB a result. */
const PAGE_BYTES = 900_000;
/** Even at six bytes each, this many characters fit on a page. */
const PIECE_LENGTH = 50_000;
const PIECES = new RegExp(`[^]{1,${PIECE_LENGTH}}`, 'gu');
const WORKING_MS = 10_000;
/** After a 429, the store would wait for longer than the action may run. */
const DEADLINE_MS = 40_000;
const THROTTLED_WAIT_SECONDS = 20;
/** A page may spend this many milliseconds' worth of State bandwidth at once. */
const BURST_MS = 10_000;
/** A working run needs most of the bandwidth, and has priority over its report. */
const SHARE_BESIDE_A_RUN = 0.2;
const FIRST_PAGE = 'start';

export interface ReportParams {
  runId: string;
  format: FormatName;
  cursor: string;
}

export const REPORT_PARAMS = {
  format: Joi.valid(...FORMAT_NAMES).required(),
  cursor: Joi.string().alphanum().max(64).default(FIRST_PAGE),
};

/** The texts of all pages, joined, are the report. */
export interface ReportPage {
  text: string;
  /** Asks for the next page; absent on the last. */
  cursor?: string;
  /** How long to wait before asking, to stay within State's bandwidth. */
  waitSeconds?: number;
}

/** What a cursor stands for. */
interface Bookmark {
  format: FormatName;
  seq: number;
  verdict?: Verdict;
  position: unknown;
  /**
   * The first line of the step at `position` that is not completely written, and how many of its pieces are written.
   */
  line: number;
  piece: number;
  /** The time at which the traffic so far is back within State's bandwidth limit. */
  paidAt: number;
}

/** One page of a report. If State is too busy, the page is empty and its cursor is the one that was given. */
export async function readReportPage(context: Context, params: ReportParams): Promise<ReportPage> {
  const later: ReportPage = { text: '', cursor: params.cursor, waitSeconds: THROTTLED_WAIT_SECONDS };
  try {
    return await withTimeout(turnPage(context, params), DEADLINE_MS, () => later);
  } catch (error) {
    if (isFailure(error, 'state-throttled')) return later;
    throw error;
  }
}

async function turnPage({ store, settings }: Context, params: ReportParams): Promise<ReportPage> {
  const startedAt = Date.now();
  const { snapshot, bookmark } = await openAt(new RunStore(store, params.runId), params);
  const bytesPerMs = stateBytesPerMs(settings) * (isActive(snapshot.run) ? SHARE_BESIDE_A_RUN : 1);
  const mayGoOn = (): boolean => Date.now() - startedAt < WORKING_MS && store.traffic < bytesPerMs * BURST_MS;

  const page = new PageText();
  do {
    const { lines, next } = await FORMATS[bookmark.format].step(snapshot, bookmark.position);
    if (!page.fill(lines, bookmark)) break;
    if (next === undefined) return { text: page.text };
    Object.assign(bookmark, { position: next, line: 0 });
  } while (mayGoOn());

  bookmark.paidAt = Math.max(bookmark.paidAt, startedAt) + (store.traffic + encode(bookmark).length) / bytesPerMs;
  const cursor = await putScratch(snapshot.records, bookmark);
  const waitSeconds = Math.max(0, Math.ceil((bookmark.paidAt - BURST_MS - Date.now()) / 1000));
  return { text: page.text, cursor, waitSeconds };
}

async function openAt(
  records: RunStore,
  { format, cursor }: ReportParams,
): Promise<{ snapshot: Snapshot; bookmark: Bookmark }> {
  const saved = cursor === FIRST_PAGE ? undefined : await getScratch<Bookmark>(records, cursor);
  if (saved && saved.format !== format) {
    const message = `The cursor belongs to a report in another format; start the ${format} report without a cursor.`;
    throw new Failure('usage', 'unknown-cursor', message);
  }
  const run = await (saved ? readCheckpoint(records, saved.seq) : records.latest());
  const plan = await Plan.open(records, run.plan);
  const verdict = saved?.verdict ?? (await new Site(records.store, plan.spec.aemUrl).verdictOn(run));
  const snapshot = { records, run, plan, verdict };
  const position = saved?.position ?? FORMATS[format].start(snapshot);
  return { snapshot, bookmark: saved ?? { format, seq: run.seq, verdict, position, line: 0, piece: 0, paidAt: 0 } };
}

class PageText {
  text = '';
  private bytes = 0;

  /** Adds lines from a place on, moves that place along, and says whether all of them fitted. */
  fill(lines: (() => string)[], place: Pick<Bookmark, 'line' | 'piece'>): boolean {
    for (; place.line < lines.length; place.line++, place.piece = 0) {
      const line = lines[place.line]?.() ?? '';
      const pieces = line.length > PIECE_LENGTH ? (line.match(PIECES) ?? []) : [line];
      for (const piece of pieces.slice(place.piece)) {
        this.bytes += Buffer.byteLength(JSON.stringify(piece)) - '""'.length;
        if (this.bytes > PAGE_BYTES) return false;
        this.text += piece;
        place.piece++;
      }
    }
    return true;
  }
}
