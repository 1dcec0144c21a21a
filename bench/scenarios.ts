import type { GenerateOptions } from '../local/sandbox/sandbox';

/** A directory, and the conditions under which it is migrated. */
export interface Scenario extends Omit<Required<GenerateOptions>, 'seed' | 'onProgress'> {
  pods: number;
  /** Milliseconds that are added to each request. */
  latency: number;
  /** Whether the guide and the floor run too. */
  compare: boolean;
}

export const USUAL: Scenario = {
  users: 10_000,
  groups: 50,
  groupsPerUser: 3,
  nesting: 1,
  oneFolder: false,
  pods: 1,
  latency: 0,
  compare: true,
};

/** The rows of the table in docs/performance.md, each as it differs from the usual directory. */
export const SCENARIOS: Record<string, Partial<Scenario>> = {
  small: { users: 300 },
  usual: {},
  latency: { latency: 40 },
  'many-groups': { groups: 5_000 },
  'many-memberships': { users: 2_000, groups: 400, groupsPerUser: 200, compare: false },
  'deep-nesting': { groups: 80, nesting: 40, compare: false },
  'two-pods': { pods: 2, compare: false },
  large: { users: 100_000, compare: false },
  'large-one-folder': { users: 100_000, oneFolder: true, compare: false },
  'very-large': { users: 500_000, compare: false },
  million: { users: 1_000_000, compare: false },
};

export function countMemberships({ users, groups, groupsPerUser }: Scenario): number {
  return users * (Math.min(groups, groupsPerUser) + 1);
}
