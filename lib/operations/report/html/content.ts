import type { FindingCode } from '../../../engine/findings/catalogue';
import type { Finding } from '../../../engine/findings/finding';
import type { Spec } from '../../../engine/plan/spec';
import type { Checkpoint } from '../../../engine/run/checkpoint';
import type { GroupAccount } from '../group-accounts';
import type { History } from './history';
import type { Verdict } from '../../../engine/run/verdict';

export interface GroupSummary extends GroupAccount {
  /** The users in the plan who had a stored membership in the group. */
  members: number;
}

export type Examples = Partial<Record<FindingCode, Pick<Finding, 'id' | 'detail'>[]>>;

/** All that the page shows. */
export interface Summary {
  run: Checkpoint;
  spec: Spec;
  /** The result of the site's latest validation. If it is absent, the run's own latest validation counts. */
  verdict?: Verdict;
  history: History;
  examples: Examples;
  /** How many users of other IdPs stay stored in a migrated group. The examples may name fewer. */
  othersStored?: number;
  groups: GroupSummary[];
}
