import Joi from 'joi';
import { readParams, runId, type Handler } from '../action';
import { connectForAnswer, type Context } from '../../engine/context';
import { Failure } from '../../platform/failure';
import { explain } from '../../engine/findings/finding';
import { countPages, readPage } from '../../engine/run/finding-pages';
import { readReportPage, REPORT_PARAMS, type ReportParams } from '../report/page';
import { isActive } from '../../engine/run/checkpoint';
import { REQUEST_KINDS } from '../../engine/run/request';
import { RunStore } from '../../engine/run/run-store';
import { asking, revive } from './ask';
import { diagnose } from './doctor';
import { forgetRun } from './forget';
import { CALLER, deadSince, id, ids, pods } from './request-params';
import { discardUploads, runIdFor } from './start';
import { stallCutoff, summarise, view } from './view';
import type { ExportPart } from '../../engine/run/stored-export';
import { explainUser } from '../explain/explain-user';
import { exportPart } from './handover-request';
import { outlinePlan, paced, readPlanPage, type PageParams } from './plan-pages';
import { findRun, pageRuns, type RunSelection } from './run-list';

function operation<T>(
  keys: Record<keyof T, Joi.Schema>,
  handle: (context: Context, params: T) => Promise<object>,
): Handler {
  const schema = Joi.object<T>().keys(keys);
  return (context, params) => handle(context, readParams(schema, params));
}

const status = operation<{ runId: string; deadSince?: number; brief: boolean }>(
  { runId: runId.required(), deadSince, brief: Joi.boolean().default(false) },
  async (context, { runId, deadSince, brief }) => {
    const records = new RunStore(context.store, runId);
    let run = await records.latest();
    const asked = !isActive(run) && (await records.pendingRequests(run)).length > 0;
    if (asked) run = await records.latest();
    const cutoff = stallCutoff(context, deadSince);
    const summary = await (brief ? summarise : view)(records, run, cutoff);
    // A request that arrived while the run was stopping is about to be handled.
    return asked && !summary.active ? { ...summary, active: true, stalled: run.at < cutoff } : summary;
  },
);

const revival = operation<{ runId: string; by: string; deadSince?: number }>(
  { runId: runId.required(), by: CALLER.by, deadSince },
  async (context, { runId, by, deadSince }) => {
    const run = await new RunStore(context.store, runId).latest();
    if (run.at < stallCutoff(context, deadSince)) await revive(context, run, by);
    return { runId };
  },
);

const about: Handler = ({ settings }) => Promise.resolve({ aemUrl: settings.aemUrl });

const position = Joi.number().integer().min(0).default(0);

const runs = operation<RunSelection & { deadSince?: number }>(
  { deadSince, offset: position, limit: Joi.number().integer().min(1), expiring: Joi.boolean() },
  (context, { deadSince, ...selection }) => pageRuns(context, stallCutoff(context, deadSince), selection),
);

const runFinder = operation<{ runId: string }>({ runId: runId.required() }, async (context, { runId }) => ({
  runId: await findRun(context, runId),
}));

const findings = operation<{ runId: string; page: number }>(
  { runId: runId.required(), page: position },
  async ({ store }, { runId, page }) => {
    const records = new RunStore(store, runId);
    const run = await records.latest();
    return { findings: (await readPage(records, run, page)).map(explain), pages: countPages(run) };
  },
);

const report = operation<ReportParams>({ runId: runId.required(), ...REPORT_PARAMS }, readReportPage);

const doctor = operation<{ idp: string; acceptGains: string[]; pods?: number }>(
  { idp: id.required(), acceptGains: ids.min(0).default([]), pods },
  (context, { idp, acceptGains, pods }) => {
    const policy = {
      idp,
      acceptedGains: acceptGains,
      includeAdministrators: false,
      includeDisabled: false,
      checkPaths: [],
    };
    return diagnose(context, policy, pods);
  },
);

const resolve = operation<{ paths: string[] }>({ paths: ids.required() }, async ({ settings }, { paths }) => ({
  ids: await connectForAnswer(settings).idsAt(paths),
}));

const upload = operation<{ requestId: string; ids: string[] }>(
  { requestId: CALLER.requestId.required(), ids: ids.required() },
  async ({ store }, { requestId, ids }) => ({ part: await new RunStore(store, runIdFor(requestId)).putBlob(ids) }),
);

const uploadExport = operation<{ runId: string; part: ExportPart }>(
  { runId: runId.required(), part: exportPart.required() },
  async (context, { runId, part }) => {
    const records = new RunStore(context.store, runId);
    await records.latest();
    return paced(context, { part: await records.putBlob(part) });
  },
);

const planOutline = operation<{ runId: string }>({ runId: runId.required() }, (context, { runId }) =>
  outlinePlan(context, runId),
);

const planRows = operation<PageParams>(
  { runId: runId.required(), table: Joi.valid('groups', 'users').required(), chunk: position, row: position },
  readPlanPage,
);

const explanation = operation<{ user: string; cursor?: string }>(
  { user: id.required(), cursor: Joi.string().pattern(/^[a-z0-9-]{1,64}\.[\w-]{1,64}$/i) },
  async (context, { user, cursor }) => paced(context, await explainUser(context, user, cursor)),
);

const forget = operation<{ runId: string; confirm: boolean }>(
  { runId: runId.required(), confirm: Joi.boolean().default(false) },
  (context, { runId, confirm }) => forgetRun(context, runId, confirm),
);

const discard = operation<{ requestId: string }>(
  { requestId: CALLER.requestId.required() },
  async (context, params) => {
    await discardUploads(context, params.requestId);
    return {};
  },
);

const OPERATIONS = new Map<string, Handler>([
  ...REQUEST_KINDS.map((kind): [string, Handler] => [kind, asking(kind)]),
  ...Object.entries({
    about,
    revive: revival,
    status,
    runs,
    'find-run': runFinder,
    findings,
    report,
    doctor,
    resolve,
    upload,
    discard,
    'upload-export': uploadExport,
    'plan-outline': planOutline,
    'plan-rows': planRows,
    explain: explanation,
    forget,
  }),
]);

/** Answers `operation` with its handler. */
export const control: Handler = (context, { operation: name, ...params }) => {
  const handle = typeof name === 'string' ? OPERATIONS.get(name) : undefined;
  if (handle) return handle(context, params);
  throw new Failure(
    'usage',
    'bad-parameter',
    `operation is missing or unknown; pass one of ${[...OPERATIONS.keys()].join(', ')}.`,
  );
};
