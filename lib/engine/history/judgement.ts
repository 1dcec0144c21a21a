import type { Link, Trace, UserFacts } from '../../platform/aem/protocol';
import type { FindingCode } from '../findings/catalogue';
import type { Difference } from './acceptances';
import type { History } from './history';
import type { Remark } from './outcomes';

/** What the judge knows besides a user's history and the user's present state. */
export interface Evidence {
  idp: string;
  /** The groups whose twins the site relies on. */
  twins: Set<string>;
  /** The links of all runs, with the other nestings that a hand-over has relied on. */
  links: Link[];
  /** The principals that a plan lets people gain. */
  acceptedPrincipals: string[];
  /** The groups that the IdP sends, according to an export. */
  confirmed: Set<string>;
  /** The groups that the IdP seems to have stopped sending to anybody. */
  doubted: Set<string>;
  /** The runs that still answer for the members whom their rollback has restored. */
  watchedRuns: string[];
  /** By group, what AEM shows of the user's membership. Without a trace, nothing is known that would excuse anything. */
  traces: Map<string, Trace>;
  /** The groups whose name the user had when a run nested the twin or made the link. */
  admitted: string[];
  /** Whether the operator has accepted a difference, now or earlier. */
  isAccepted(difference: Difference, runId?: string): boolean;
  /** The sync with which the IdP has ended this membership of the run, if a validation has recorded one. */
  endingSync(group: string, runId: string): { kind: Difference['kind']; at: number } | undefined;
}

/** How a membership was ended on purpose. `removed` is a `removeMember` while the membership was stored. */
export type Ending = 'removed' | 'group-gone' | 'revoked' | 'revoked-by-idp' | 'accepted';

/**
 * The answer for one membership. `unfounded`: the user has a name and no right to the group. That is no error, because
 * the name has no effect, or the cut-over is about to remove it.
 */
export type Standing = { group: string } & (
  { status: 'stands' | 'lost' | 'gained' | 'unfounded' } | { status: 'ended'; why: Ending }
);

/** What a repair can do about a problem. */
export type Mend = 'convert' | 'name' | 'store' | 'unstore' | 'withdraw' | 'resume-sync' | 'leave-to-idp';

/** A difference that is an error unless it is accepted. */
export interface Problem extends Difference {
  code: FindingCode;
  /** The run that answers for it, if one does. */
  runId?: string;
  isAccepted?: boolean;
  mend?: Mend;
  /** What the finding says about it. */
  detail?: string[];
  /** The twin or link that gives a gain. */
  through?: string;
  /** The pod that shows it, if the run's own pod does not. */
  where?: string;
}

/** The answer for one membership, with everything that follows from it. */
export interface Ruling {
  standing: Standing;
  problems?: Problem[];
  remark?: Remark;
  /** A difference that will be intended if it arises, or arises again. */
  foreseen?: Difference & { runId: string };
}

export interface Judgement {
  /** Whose the user is. A user who is `held-back` is external, and the IdP has not taken over. */
  owner: 'local' | 'held-back' | 'idp';
  rulings: Ruling[];
  /** The problems of the user and of all memberships. */
  problems: Problem[];
  /** For `resume-sync`: the groups whose name a run wrote although the IdP had taken over. */
  unsent: string[];
}

/** A judgement, with all that it was made from. */
export interface Hearing extends Judgement {
  history: History;
  now: UserFacts;
  evidence: Evidence;
}
