import type { UserExplanation, UserFacts } from '../../platform/aem/protocol';
import type { RunHistory } from './history';

/** Whether a login through the IdP would replace the user's names with the groups that the IdP sends, and why. */
export interface NextSync {
  willSync: boolean;
  reason: string;
}

export function describeNextSync(
  { idp, handler, state }: UserExplanation,
  sync: UserFacts['sync'] | undefined,
  runs: RunHistory[],
): NextSync {
  if (idp === undefined) return { willSync: false, reason: 'The user is local, and no IdP syncs a local user.' };
  if (!handler) return { willSync: false, reason: `No sync handler is mapped to the IdP ${idp}.` };
  if (sync === 'held-back') {
    const run = runs.findLast(({ changes }) => changes.some(({ change }) => change === 'user-converted'));
    const left = run?.notHandedOver ? ` The last hand-over left the user out (${run.notHandedOver.join(', ')}).` : '';
    const remedy = run ? ` \`aem-identity handover ${run.runId} --idp-export FILE\` lets the IdP sync the user.` : '';
    return {
      willSync: false,
      reason: `The user's timestamps are in the future (${state.lastSynced ?? ''}), so ${idp} does not sync the user.${left}${remedy}`,
    };
  }
  const effect =
    handler.nestingDepth === 0
      ? "That sync removes all the user's names, because user.membershipNestingDepth is 0; set it to 1."
      : 'The user then has the groups that the IdP sends.';
  return { willSync: true, reason: `${idp} syncs the user at a login, once the last sync has expired. ${effect}` };
}
