import { connectForAnswer, type Context } from '../../engine/context';
import { appliedRuns } from '../../engine/history/history';
import { RunStore } from '../../engine/run/run-store';
import { openRun, Site, type OpenRun } from '../../engine/run/site';
import { findPods } from '../../platform/aem/pods';
import type { UserExplanation } from '../../platform/aem/protocol';
import { Failure } from '../../platform/failure';
import { getScratch, putScratch } from '../report/scratch';
import { diagnoseUser, type Diagnosis } from './diagnosis';
import { addMemberships, describeRun, findUser, type Found, type RunHistory } from './history';
import { describeNextSync, type NextSync } from './next-sync';

/** No index says which chunk of a plan has a user, so the search goes on over several calls. Each reads this much. */
const BYTES_PER_CALL = 400_000;

export interface Explained extends Diagnosis {
  user: string;
  /** The user on each pod. It has no `groups` where that pod has no such user. */
  pods: ({ instance: string } & Partial<Omit<UserExplanation, 'handler'>>)[];
  /** The runs that have the user in their plan and have been applied, oldest first. */
  runs: RunHistory[];
  /** Absent for a user who was deleted. */
  nextSync?: NextSync;
}

/** How far the search through the runs has got. */
interface Search {
  /** The runs that are left. The search is in the first. */
  runIds: string[];
  /** The next chunk of that run's users or, once the user is found, of its memberships. */
  chunk: number;
  found: Found[];
}

/** Explains one user, or gives a cursor with which to ask again. */
export async function explainUser(
  context: Context,
  id: string,
  cursor?: string,
): Promise<Explained | { cursor: string }> {
  const { store, settings } = context;
  const aem = connectForAnswer(settings);
  const site = new Site(store, settings.aemUrl);
  const search = cursor === undefined ? await beginSearch(site) : await resumeSearch(context, cursor);
  const until = store.traffic + BYTES_PER_CALL;
  for (let [runId] = search.runIds; runId !== undefined; [runId] = search.runIds) {
    const open = await openRun(store, runId);
    while (search.runIds[0] === runId) {
      if (store.traffic > until) return { cursor: `${runId}.${await putScratch(open.records, search)}` };
      await searchChunk(open, id, search);
    }
  }

  const bundles = (await findPods(aem)).map((pod) => aem.on(pod));
  const pods = await Promise.all(bundles.map(async (pod) => ({ pod, user: await pod.explain(id) })));
  const user = pods.find((each) => each.user)?.user;
  if (!user && search.found.length === 0) {
    throw new Failure(
      'usage',
      'unknown-id',
      `AEM has no user '${id}', and no run had one; give the user's ID, not a path or a group.`,
    );
  }
  const runs = search.found.map(describeRun);
  const { sync, ...diagnosis } = await diagnoseUser(
    site,
    bundles,
    id,
    search.found.map(({ entry }) => entry),
    user?.idp,
  );
  return {
    user: user?.id ?? id,
    pods: pods.map(({ pod, user: onPod }) => ({ instance: pod.pod ?? '', ...onPod, handler: undefined })),
    runs,
    nextSync: user && describeNextSync(user, sync, runs),
    ...diagnosis,
  };
}

async function beginSearch(site: Site): Promise<Search> {
  return { runIds: appliedRuns((await site.survey()).runs).map(({ run }) => run.runId), chunk: 0, found: [] };
}

function resumeSearch({ store }: Context, cursor: string): Promise<Search> {
  const [runId = '', name = ''] = cursor.split('.');
  return getScratch<Search>(new RunStore(store, runId), name);
}

/** A user is in one chunk of users, and may be in any chunk of memberships. */
async function searchChunk(open: OpenRun, id: string, search: Search): Promise<void> {
  const { run, plan } = open;
  const earlier = search.found.find(({ entry }) => entry.runId === run.runId);
  const chunk = search.chunk++;
  const found = earlier ?? (await findUser(open, chunk, id));
  if (earlier) await addMemberships(open, chunk, earlier);
  else if (found) Object.assign(search, { found: [...search.found, found], chunk: 0 });
  const isKnown = found && (found.entry.usualFate ?? found.entry.groups.length === 0);
  if (isKnown || search.chunk >= plan.chunks(found ? 'memberships' : 'users').length) {
    Object.assign(search, { runIds: search.runIds.slice(1), chunk: 0 });
  }
}
