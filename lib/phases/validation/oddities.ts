import { twinName } from '../../engine/plan/spec';
import type { PlannedUser } from '../../engine/plan/tables';
import {
  fatesOf,
  mayHaveRemovedMore,
  membershipKey,
  type Conversion,
  type Fate,
  type Reversion,
} from '../../engine/run/journal';
import type { OpenRun } from '../../engine/run/site';
import { isUndoing } from '../../engine/run/state';
import type { UserFacts } from '../../platform/aem/protocol';

/** A user's state according to the journal, and the user's present state in AEM. */
export interface Examined {
  planned: PlannedUser;
  /** What step 2 wrote to the user. */
  conversion?: Conversion;
  /** What a rollback has done to the user. */
  reversion?: Reversion;
  /** Set if the user was handed over. `ending` lists the groups that the user's next sync is meant to remove. */
  handover?: { ending: string[] };
  /** The migrated groups of which the user was a stored member at the time of planning. */
  groups: string[];
  found: UserFacts;
}

/** A membership whose state differs from the state that the run left it in. */
export interface Oddity {
  user: string;
  group: string;
  /**
   * `gone`: neither kind of membership gives the group. `nameless`: the membership is stored, but the name from step 2
   * is missing. `stored`: the membership is stored, although step 3 has begun. `lingering`: only the name gives the
   * group, and no cut-over will remove the name.
   */
  sign: 'gone' | 'nameless' | 'stored' | 'lingering';
  /** Whether the user has the name, but the name has no effect. */
  isBroken: boolean;
  isRevokedByIdp?: true;
  fate?: Fate;
  examined: Examined;
}

/** Facts about the site that are needed to judge a run's users. */
export interface Circumstances {
  /** The timestamps in the past that runs have written. */
  ownStamps: string[];
  /** Whether the run is still responsible for the memberships that its rollback has restored. */
  isWatched: boolean;
}

/** The oddities of these users that the run's own journal does not explain. */
export async function findSuspects(subject: OpenRun, users: Examined[], known: Circumstances): Promise<Oddity[]> {
  const oddities = users.flatMap((examined) => odditiesOf(subject, examined, known));
  const fates = subject.run.claimed ? await fatesFor(subject, oddities) : new Map<string, Fate>();
  return oddities
    .map((oddity) => ({ ...oddity, fate: fates.get(membershipKey(oddity)) }))
    .filter((oddity) => isSuspect(subject, oddity, known));
}

function odditiesOf({ run, plan }: OpenRun, examined: Examined, { ownStamps }: Circumstances): Oddity[] {
  const { planned, conversion, handover, groups, found } = examined;
  const isForward = !isUndoing(run.state);
  // After a sync, the user's names come from the IdP.
  const syncedAt = Date.parse(found.state.lastDynamicSync ?? '');
  const isSynced = syncedAt < Date.now() && ![plan.spec.createdAt, ...ownStamps].map(Date.parse).includes(syncedAt);
  const isAbandoned = run.state.status === 'cancelled' && !isSynced;
  return groups.flatMap((group) => {
    const isLinked = found.linked?.includes(group) ?? false;
    const hasName = isLinked || (found.state.names?.includes(twinName(group, plan.spec)) ?? false);
    const isBroken = found.ineffective?.includes(group) ?? false;
    const isRevokedByIdp = (isSynced && !hasName && handover?.ending.includes(group)) || undefined;
    const signs: Oddity['sign'][] = [];
    if (!found.groups.includes(group)) {
      if (!hasName || isBroken) signs.push('gone');
      else if (isAbandoned && conversion?.groups.includes(group)) signs.push('lingering');
    } else if (isForward) {
      if (!hasName && conversion?.groups.includes(group)) signs.push('nameless');
      if (run.reach['remove-members']) signs.push('stored');
    }
    return signs.map((sign) => ({
      user: planned.id,
      group,
      sign,
      isBroken,
      isRevokedByIdp: sign === 'stored' ? undefined : isRevokedByIdp,
      examined,
    }));
  });
}

/** Before step 3 every planned membership is still stored as far as the run knows, so the table need not be read. */
function fatesFor({ run, plan }: OpenRun, oddities: Oddity[]): Promise<Map<string, Fate>> {
  const hasBegun = run.reach['remove-members'] !== undefined || mayHaveRemovedMore(run);
  return fatesOf(run, plan, new Set(hasBegun ? oddities.map(membershipKey) : []));
}

function isSuspect({ run }: OpenRun, { sign, fate }: Oddity, { isWatched }: Circumstances): boolean {
  switch (sign) {
    case 'gone':
      if (fate === 'restored') return isWatched;
      // A stored membership that step 3 has not removed was removed by someone else, which is a revocation.
      return fate === 'migrated' || (fate === 'stored' && mayHaveRemovedMore(run));
    case 'nameless':
      return fate !== 'ended' && fate !== 'restored';
    case 'stored':
      return fate === 'migrated';
    case 'lingering':
      return fate !== 'migrated' && !mayHaveRemovedMore(run);
  }
}
