import type { FailureRecord } from '../../platform/failure';
import type { Tally } from '../findings/finding';
import type { Stage } from './agenda';

/** One validation of the site. It is stored with the run that makes it. */
export interface Validation {
  /** The number of the checkpoint at which the validation began. Its pages of findings are named after that number. */
  pass: number;
  /** At which point of the run's work it is made. */
  stage: Stage;
  /** The validation does not cover changes that were made after this time. */
  startedAt: number;
  /** How many findings of each code it has, and on how many pages. */
  findings: Tally;
  /** The other runs whose changes it covers. */
  otherRuns: string[];
  /** The runs whose restored members are still checked after a rollback on several pods. This run can be among them. */
  watchedRuns?: string[];
  /** The blob that lists the twins that it covers. */
  twins?: string;
  /** Whether it has found that this run's own twins or users have the wrong access, which stops the run's work. */
  ownHarm?: boolean;
  /** Whether the validation has already waited the full time for the pods to agree about a batch, without success. */
  hasWaited?: true;
  /** The runs in whose users it has found errors. */
  failingRuns?: string[];
  /** For each group, how many users have lost it at a sync since the IdP last sent it to anybody. */
  dropped?: Record<string, number>;
  /** The groups that too many have lost in that way. */
  doubted?: string[];
  /** The latest applied run that planned every user. All its users are examined, and not only those it changed. */
  wholeRun?: string;
  /** What the operator accepts in this validation: IDs in lower case, and the principals of those that are groups. */
  accepting?: { ids: string[]; principals: string[] };
  /** What the repair before this validation has done or, in a dry run, would do. */
  repair?: { dryRun: boolean; twinsNested: number; usersRepaired: number };
  /** What the hand-over before this validation has done or, in a dry run, would do. */
  handover?: { dryRun: boolean; usersHandedOver: number; usersLeft: number; groupsLinked: number; isRefused?: true };
  /** Set when it ends, and removed when the run writes again. */
  endedAt?: number;
  /** Why it did not verify the site. */
  failure?: FailureRecord;
}

export function startValidation(pass: number, stage: Stage): Validation {
  return { pass, stage, startedAt: Date.now(), findings: { pages: 0, byCode: {} }, otherRuns: [] };
}
