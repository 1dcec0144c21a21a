import { createHash } from 'node:crypto';
import type { PlannedGroup, PlannedUser } from '../../lib/engine/plan/tables';
import type { PlanOutline } from '../../lib/operations/control/plan-pages';
import { escapeExternalId } from '../../lib/platform/aem/external-id';
import type { DirectoryGroup, DirectoryUser } from '../../local/sandbox/directory';
import type { Sandbox } from '../../local/sandbox/sandbox';
import type { Operator } from '../operator';

/** The reasons to leave someone alone that the sandbox finds again by itself. The others become exclusions. */
const FOUND_AGAIN = [
  'built-in',
  'service-user',
  'other-idp',
  'external-group',
  'disabled-user',
  'stored-in-external-group',
];

/** What a stored plan has become in a sandbox. */
export interface Copy {
  /** The users and groups that the plan migrates, and those that the rehearsal must be told to leave alone. */
  users: string[];
  groups: string[];
  exclude: string[];
  /** For each user to migrate, a hash of the principals that they had in AEM. */
  principals: Map<string, string>;
}

/** Makes the users, groups and nesting of a plan in an empty sandbox. It reads only State. */
export async function copyPlan(
  operator: Operator,
  runId: string,
  outline: PlanOutline,
  sandbox: Sandbox,
): Promise<Copy> {
  const groups = new Groups(outline.spec.policy.idp);
  const copy: Copy = { users: [], groups: [], exclude: [], principals: new Map() };
  const sort = (list: string[], { id, exclusion }: PlannedGroup | PlannedUser): void => {
    if (exclusion === undefined) list.push(id);
    else if (!FOUND_AGAIN.includes(exclusion)) copy.exclude.push(id);
  };

  for (let chunk = 0; chunk < outline.chunks.groups; chunk++) {
    for await (const { rows, external = [] } of operator.planPages(runId, 'groups', chunk)) {
      external.forEach(({ id, parents }) => groups.addExternal(id, parents));
      for (const group of rows) {
        groups.add(group);
        sort(copy.groups, group);
      }
    }
  }
  for (let chunk = 0; chunk < outline.chunks.users; chunk++) {
    for await (const { rows } of operator.planPages(runId, 'users', chunk)) {
      for (const user of rows) {
        user.groups.forEach((group) => groups.store(group, user.id));
        sort(copy.users, user);
        if (user.exclusion === undefined) copy.principals.set(user.id, hashOf(user.principals));
      }
      await sandbox.load({ users: rows.filter(({ exclusion }) => exclusion !== 'built-in').map(asDirectoryUser) });
    }
  }
  // Oak lets nobody store a member in a dynamic group, so groups become external only once they have their members.
  await sandbox.load({ groups: groups.all().map((group) => ({ ...group, externalId: undefined })) });
  await sandbox.load({ groups: groups.all().flatMap(({ id, externalId }) => (externalId ? { id, externalId } : [])) });
  return copy;
}

/** The users to migrate whose login in the sandbox has other principals than it had in AEM. */
export async function findUnlike(sandbox: Sandbox, { principals }: Copy): Promise<string[]> {
  const unlike: string[] = [];
  for await (const { id, principalName, principals: now } of sandbox.dumpUsers()) {
    const then = principals.get(id);
    if (then && now && then !== hashOf(now.filter((name) => name !== principalName))) unlike.push(id);
  }
  return unlike;
}

function hashOf(principals: string[]): string {
  return createHash('sha256').update(JSON.stringify(principals.toSorted())).digest('base64').slice(0, 12);
}

function asDirectoryUser({ id, exclusion, state }: PlannedUser): DirectoryUser {
  const { externalId, names: externalPrincipalNames } = state;
  // The milliseconds would show an earlier run, whose records the sandbox does not have.
  const [lastSynced, lastDynamicSync] = [state.lastSynced, state.lastDynamicSync].map((time) =>
    time?.replace(/\.\d{3}/, '.000'),
  );
  const kind =
    exclusion === 'service-user' ? { system: true } : exclusion === 'disabled-user' ? { disabled: true } : {};
  return { id, ...kind, externalId, externalPrincipalNames, lastSynced, lastDynamicSync };
}

/** The groups to make. One that is only named as a member's group or as a parent is made too. */
class Groups {
  private readonly byId = new Map<string, DirectoryGroup & { members: string[] }>();

  constructor(private readonly idp: string) {}

  add({ id, exclusion, twin, parents, principal, managedByIdp }: PlannedGroup): void {
    if (exclusion === 'built-in') return;
    Object.assign(this.group(id), { principalName: principal, managedByIdp });
    parents.forEach((parent) => this.store(parent, id));
    const isTheIdps = exclusion === 'external-group' || (twin === 'nested' && id.endsWith(`;${this.idp}`));
    if (exclusion === 'other-idp') this.group(id).externalId = `${escapeExternalId(id)};another-idp`;
    else if (isTheIdps) this.addExternal(id, []);
    else if (twin === 'nested' || twin === 'unnested')
      this.addExternal(`${id};${this.idp}`, twin === 'nested' ? [id] : []);
  }

  addExternal(id: string, parents: string[]): void {
    const own = id.endsWith(`;${this.idp}`) ? id.slice(0, -this.idp.length - 1) : id;
    this.group(id).externalId = `${escapeExternalId(own)};${escapeExternalId(this.idp)}`;
    parents.forEach((parent) => this.store(parent, id));
  }

  store(group: string, member: string): void {
    this.group(group).members.push(member);
  }

  all(): DirectoryGroup[] {
    return [...this.byId.values()].map((group) => ({ ...group, members: [...new Set(group.members)] }));
  }

  private group(id: string): DirectoryGroup & { members: string[] } {
    const group = this.byId.get(id) ?? { id, members: [] };
    this.byId.set(id, group);
    return group;
  }
}
