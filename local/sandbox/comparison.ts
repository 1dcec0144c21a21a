import { Agent } from 'node:http';
import fetch from 'node-fetch';
import { Failure } from '../../lib/platform/failure';
import type { DumpedGroup, DumpedUser, Sandbox } from './sandbox';

const BATCH_SIZE = 500;
/** Oak needs quadratic time to create many groups in one commit. */
const TWINS_PER_BATCH = 50;

export interface ComparisonOptions {
  /** Where to send the timed requests, such as a proxy that delays them. */
  url?: string;
  /**
   * Is called for each request that AEM refuses, and the other requests continue as in a shell loop. Without it, a
   * refusal is a failure.
   */
  onRefusal?: (problem: string) => void;
}

interface Call {
  route: string;
  query?: Record<string, string>;
  body?: object[];
}

/** Migrates as Adobe's guide does, one unchecked request for each identity and step. Returns the seconds it took. */
export async function runGuideProcedure(sandbox: Sandbox, options: ComparisonOptions = {}): Promise<number> {
  const { users, groups } = await findCandidates(sandbox);
  const calls = [
    ...groups.map(({ path }) => ({ route: 'guide/step1', query: { groupPath: path } })),
    ...users.map(({ id }) => ({ route: 'guide/step2', query: { userId: id } })),
    ...groups.map(({ path }) => ({ route: 'guide/step3', query: { groupPath: path } })),
  ];
  return timeCalls(sandbox, calls, options);
}

/** Makes only the final writes of a migration, in batches worked out beforehand. Returns the seconds they took. */
export async function runFloor(sandbox: Sandbox, options: ComparisonOptions = {}): Promise<number> {
  const { users, groups } = await findCandidates(sandbox);
  const names = new Map(users.map(({ id }) => [id, [] as string[]]));
  for (const group of groups) {
    for (const member of group.members) names.get(member)?.push(`${group.id};${sandbox.info.idpName}`);
  }
  const twins = groups.map(({ path }) => ({ path }));
  const conversions = users.map(({ id, path }) => ({ path, names: names.get(id) }));
  const memberships = groups.flatMap(({ path, members }) =>
    members.filter((id) => names.has(id)).map((id) => ({ path, id })),
  );
  const removals = inBatches(memberships).map((batch) =>
    [...new Set(batch.map(({ path }) => path))].map((path) => ({
      path,
      members: batch.filter((each) => each.path === path).map(({ id }) => id),
    })),
  );
  const calls = [
    ...inBatches(twins, TWINS_PER_BATCH).map((body) => ({ route: 'floor/step1', body })),
    ...inBatches(conversions).map((body) => ({ route: 'floor/step2', body })),
    ...removals.map((body) => ({ route: 'floor/step3', body })),
  ];
  return timeCalls(sandbox, calls, options);
}

/** The local users and groups, without the built-in ones, in the order of the repository. */
async function findCandidates(sandbox: Sandbox): Promise<{ users: DumpedUser[]; groups: DumpedGroup[] }> {
  const builtIn = new Set(['admin', 'anonymous', 'everyone', 'administrators', sandbox.info.account]);
  const isLocal = ({ id, externalId }: DumpedUser | DumpedGroup) => externalId === undefined && !builtIn.has(id);
  const { users, groups } = await sandbox.dump({ raw: true });
  return {
    users: users.filter((user) => isLocal(user) && !user.system).sort((a, b) => (a.path < b.path ? -1 : 1)),
    groups: groups.filter(isLocal),
  };
}

async function timeCalls({ info }: Sandbox, calls: Call[], options: ComparisonOptions): Promise<number> {
  const { url = info.aemUrl, onRefusal = refuse } = options;
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  const headers = { authorization: `Bearer ${info.token}`, 'content-type': 'application/json' };
  const started = performance.now();
  try {
    for (const { route, query, body } of calls) {
      // Without _charset_, Sling reads parameters as ISO-8859-1.
      const search = new URLSearchParams({ ...query, idpName: info.idpName, _charset_: 'UTF-8' });
      const target = new URL(`/bin/sandbox/${route}?${search.toString()}`, url);
      const response = await fetch(target, { method: 'POST', agent, headers, body: body && JSON.stringify(body) });
      const text = await response.text();
      if (!response.ok) onRefusal(`${route} answered ${response.status} ${text}`);
    }
    return (performance.now() - started) / 1000;
  } finally {
    agent.destroy();
  }
}

function refuse(problem: string): never {
  throw new Failure('failed', 'comparison-refused', `${problem}; compare on a directory that was never migrated.`);
}

function inBatches<T>(items: T[], size = BATCH_SIZE): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
