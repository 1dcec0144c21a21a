import Joi from 'joi';
import { connectForAnswer, requireSameAem, type Context } from '../../engine/context';
import type { HandoverOptions } from '../../engine/run/request';
import { openRun } from '../../engine/run/site';
import { ABSENCES, type ExportPart, type StoredExport } from '../../engine/run/stored-export';
import { blocked, findBlockers, findSyncBlockers } from '../../phases/migration/preflight';
import { isText, isTexts, listOf, schemaOf } from '../../platform/aem/rows';
import { Failure } from '../../platform/failure';
import type { AskParams } from './request-params';
import { without } from '../../engine/plan/tables';
import { requireKnown } from './site-request';

const isUser = (row: unknown): boolean =>
  Array.isArray(row) && row.length === 2 && isText(row[0]) && Array.isArray(row[1]) && row[1].every(Number.isInteger);
const isAbsence = (row: unknown): boolean =>
  Array.isArray(row) && row.length === 3 && isTexts(row) && ABSENCES.some((cause) => cause === row[1]);

export const exportPart = Joi.object<ExportPart>({
  groups: schemaOf(isTexts).required(),
  users: listOf(isUser).required(),
  absent: listOf(isAbsence).required(),
});

/** The options of a request for a hand-over. A hand-over without an export or a dry run has none. */
export async function handoverOptions(
  context: Context,
  runId: string,
  params: AskParams,
): Promise<HandoverOptions | undefined> {
  const { idpExport, accept, dryRun } = params;
  if (accept && !idpExport) {
    throw new Failure(
      'usage',
      'bad-parameter',
      'Without an export there is no difference to accept; give the export too.',
    );
  }
  if (!idpExport && !dryRun) return undefined;

  const { records, plan } = await openRun(context.store, runId);
  requireSameAem(context.settings, runId, plan.spec);
  const { policy } = plan.spec;
  // The batches of a dry run do not check AEM's configuration, and a wrong sync handler would make their result wrong.
  const answer = await connectForAnswer(context.settings).preflight(policy);
  const blockers = [...findBlockers(answer, policy), ...findSyncBlockers(answer, policy)];
  if (dryRun && blockers.length > 0) throw Failure.from(blocked(blockers));
  if (!idpExport) return { dryRun };

  await requireKnown(context, runId, without(accept ?? [], idpExport.acceptedUsers ?? []));
  const namesAsExported = idpExport.namesAsExported || answer.platform.handlers?.[policy.idp]?.namesAsSent === true;
  return { idpExport: await records.putBlob({ ...idpExport, namesAsExported } satisfies StoredExport), accept, dryRun };
}
