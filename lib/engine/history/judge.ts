import { escapeExternalId } from '../../platform/aem/external-id';
import type { ExternalState, UserFacts } from '../../platform/aem/protocol';
import { without } from '../plan/tables';
import { belongsToIdp, type History } from './history';
import { judgeMembership } from './judge-membership';
import type { Evidence, Judgement, Problem } from './judgement';

/**
 * Decides what a user's present state means. It is a pure function. `validate` counts its answers, `repair`, `rollback`
 * and `handover` act on them, and `explain` prints them. It judges each group that a run has planned for the user, each
 * whose name does not do what it should, and those that are `asked` for.
 */
export function judge(history: History, now: UserFacts, evidence: Evidence, asked: string[] = []): Judgement {
  const names = new Set(now.state.names);
  const isRecordedAsIdps = belongsToIdp(history);
  const isIdps = isRecordedAsIdps || now.sync === 'due';
  const linked = new Set(evidence.links.flatMap(({ group, name, local }) => (!local && names.has(name) ? group : [])));
  const user = { history, now, evidence, names, linked, isIdps, isRecordedAsIdps };
  const planned = history.flatMap(({ groups }) => groups);
  const unlinked = (now.ineffective ?? []).filter((group) => evidence.twins.has(group));
  const groups = new Set([...planned, ...linked, ...unlinked, ...(now.revoked ?? []), ...asked]);
  const rulings = [...groups].map((group) => judgeMembership(user, group));

  const ofUser = conversionProblems(history, now, evidence);
  if (isRecordedAsIdps && now.sync === 'held-back') {
    ofUser.push({ kind: 'sync-held-back', code: 'sync-held-back', user: now.id, mend: 'resume-sync' });
  }
  for (const problem of ofUser) problem.isAccepted = evidence.isAccepted(problem, problem.runId);
  return {
    owner: isIdps ? 'idp' : now.sync === 'held-back' ? 'held-back' : 'local',
    rulings,
    problems: [...ofUser, ...rulings.flatMap(({ problems = [] }) => problems)],
    unsent: history.flatMap(({ conversion, handover, reversion }, at) =>
      conversion && !handover && !reversion && belongsToIdp(history.slice(0, at)) ? conversion.groups : [],
    ),
  };
}

export function isExternalTo(idp: string, { names, externalId }: ExternalState): boolean {
  return names !== undefined && externalId?.endsWith(`;${escapeExternalId(idp)}`) === true;
}

function conversionProblems(history: History, now: UserFacts, evidence: Evidence): Problem[] {
  return history.flatMap(({ runId, course, user: planned, conversion, reversion, stamps }): Problem[] => {
    const about = { user: now.id, runId };
    if (!conversion) return [];
    if (course === 'undoing') {
      // A user whom a rollback has completely reverted must not have the run's timestamps.
      const isStamped = stamps.includes(Date.parse(now.state.lastSynced ?? ''));
      const remains = evidence.watchedRuns.includes(runId) && reversion?.isWhole && isStamped;
      return remains ? [{ ...about, kind: 'reversion', code: 'conversion-remains' }] : [];
    }
    if (!isExternalTo(evidence.idp, now.state)) {
      return [{ ...about, kind: 'conversion', code: 'conversion-missing', mend: 'convert' }];
    }
    const hadBefore = conversion.prior.names ? planned.principals : [];
    return without(now.automatic ?? [], [...evidence.acceptedPrincipals, ...hadBefore]).map((principal) => ({
      ...about,
      kind: 'gain',
      code: 'access-gained',
      principal,
      detail: [principal],
    }));
  });
}
