import type { Handler, Policy } from '../../platform/aem/protocol';

export const LIST_NAMES = ['users', 'groups', 'exclude'] as const;
export type ListName = (typeof LIST_NAMES)[number];

/** What a run was asked to do. It never changes. */
export interface Spec {
  /** When planning began. The run's timestamps are made from it. */
  createdAt: string;
  /** Who asked for the plan. */
  createdBy: string;
  /** Whether an operator, a scheduled sweep or a deployment's event started the run. Formats 1 and 2 lack this. */
  startedBy?: 'operator' | 'sweep' | 'event';
  /** The only AEM that the run may talk to. */
  aemUrl: string;
  /** The IdP and the operator's opt-ins, as each request sends them to the bundle. */
  policy: Policy;
  /** The blobs that contain each list of IDs. A list that is absent does not limit the scope. */
  lists: Partial<Record<ListName, string[]>>;
  /** How many of the first blobs of `lists.exclude` contain IDs from `--exclude`, and not from a file. */
  namedExclusionParts?: number;
  /** Whether an unknown group is a mistake that stops the plan, rather than a finding. */
  strictGroups: boolean;
  /** For a canary: planning ends after this many users who have something to change. */
  limit?: number;
  /** Whether converted users get sync timestamps ten years ahead, or of the time of planning. */
  timestamps: 'ahead' | 'now';
  /** What the plan's preflight saw of AEM's configuration, for a rehearsal. Formats 1 and 2 did not record it. */
  observed?: { protection: string; handler?: Handler };
}

/** The timestamp that a run writes. It is exact to the millisecond, so it also identifies the run's users. */
export function stampOf({ createdAt, timestamps }: Pick<Spec, 'createdAt' | 'timestamps'>): string {
  const stamp = new Date(createdAt);
  if (timestamps === 'ahead') stamp.setUTCFullYear(stamp.getUTCFullYear() + 10);
  return stamp.toISOString();
}

/** Whether the run covers only some users, so that a migrated group can have members outside the run. */
export function narrowsUsers({ lists, limit }: Spec): boolean {
  return lists.users !== undefined || limit !== undefined;
}

/** The name that replaces a stored membership. A group of the IdP itself needs no twin: its ID is that name. */
export function twinName(group: string, { policy }: { policy: Pick<Policy, 'idp'> }): string {
  return group.endsWith(`;${policy.idp}`) ? group : `${group};${policy.idp}`;
}
