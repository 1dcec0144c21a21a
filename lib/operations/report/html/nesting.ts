import type { GroupSummary } from './content';

export interface Branch {
  group: GroupSummary;
  depth: number;
  /** The index of the parent branch. */
  parent?: number;
}

/**
 * Lays out at most `most` groups as trees, each group once and under a group that it is nested in. The groups that
 * most users come through are chosen, and come first.
 */
export function arrange(groups: GroupSummary[], most: number): Branch[] {
  const byId = new Map(groups.map((group) => [group.id, group]));
  const bySize = groups.toSorted((a, b) => b.members - a.members || a.id.localeCompare(b.id));
  const chosen = new Set<GroupSummary>();
  const children = new Map<GroupSummary | undefined, GroupSummary[]>();
  for (const group of bySize) {
    // The group and its ancestors, up to one that is chosen already or that closes a cycle.
    const line = new Set<GroupSummary>();
    let above: GroupSummary | undefined = group;
    while (above && !chosen.has(above) && line.size < most) {
      line.add(above);
      above = above.parents.map((id) => byId.get(id)).find((parent) => parent && !line.has(parent));
    }
    if (above && !chosen.has(above)) above = undefined;
    for (const next of [...line].reverse().slice(0, most - chosen.size)) {
      children.set(above, [...(children.get(above) ?? []), next]);
      chosen.add((above = next));
    }
    if (chosen.size === most) break;
  }

  const branches: Branch[] = [];
  const grow = (from: GroupSummary | undefined, depth: number, parent?: number): void => {
    for (const group of children.get(from) ?? []) grow(group, depth + 1, branches.push({ group, depth, parent }) - 1);
  };
  grow(undefined, 0);
  return branches;
}
