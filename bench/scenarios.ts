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

/** The rows of the table in docs/performance.md, each as it differs from the usual scenario. */
export const SCENARIOS: Record<string, Partial<Scenario> & { label: string }> = {
  small: { label: '300 users', users: 300 },
  usual: { label: '10,000 users' },
  latency: { label: '10,000 users, 40 ms a request', latency: 40 },
  'many-groups': { label: '10,000 users, 5,000 groups', groups: 5_000 },
  'many-memberships': {
    label: '2,000 users in 200 groups each',
    users: 2_000,
    groups: 400,
    groupsPerUser: 200,
    compare: false,
  },
  'deep-nesting': { label: '10,000 users, nesting 40 deep', groups: 80, nesting: 40, compare: false },
  'two-pods': { label: '10,000 users, two pods', pods: 2, compare: false },
  large: { label: '100,000 users', users: 100_000, compare: false },
  'large-one-folder': { label: '100,000 users in one folder', users: 100_000, oneFolder: true, compare: false },
  'very-large': { label: '500,000 users', users: 500_000, compare: false },
  million: { label: '1,000,000 users', users: 1_000_000, compare: false },
};

export function countMemberships({ users, groups, groupsPerUser }: Scenario): number {
  return users * (Math.min(groups, groupsPerUser) + 1);
}
